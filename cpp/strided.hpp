// Reads an n-dimensional array of floats or doubles in row-major order, whatever its strides.
#pragma once

#include <cstddef>
#include <vector>

namespace kushare {

class Strided {
  public:
    struct Axis {
        std::size_t length;
        std::ptrdiff_t stride_bytes;
    };

    Strided(const void* data, bool single_precision, const std::vector<Axis>& axes);

    [[nodiscard]] std::size_t size() const { return size_; }
    // Each aligned run of this many elements is one value, repeated by broadcasting.
    [[nodiscard]] std::size_t repeat() const;
    [[nodiscard]] double at(std::size_t index) const;
    // Returns elements [start, start + count): in place if it can, else copied into `buffer`.
    const double* read(std::size_t start, std::size_t count, double* buffer) const;
    // The elements in place, if they are contiguous and of this type; else null.
    template <class T>
    [[nodiscard]] const T* contiguous() const {
        const bool matches = single_precision_ == (sizeof(T) == sizeof(float)) &&
                             axes_.size() == 1 && axes_[0].stride_bytes == sizeof(T);
        return matches ? reinterpret_cast<const T*>(data_) : nullptr;
    }

  private:
    [[nodiscard]] const char* address(std::size_t index) const;

    const char* data_;
    bool single_precision_;
    std::size_t size_ = 1;
    std::vector<Axis> axes_;  // innermost first; axes that continue one another are joined
};

}  // namespace kushare
