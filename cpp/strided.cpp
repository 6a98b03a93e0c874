#include "strided.hpp"

#include <algorithm>

namespace kushare {
namespace {

template <class T>
void copy_row(const char* first, std::ptrdiff_t stride, std::size_t count, double* out) {
    if (stride == 0) {
        std::fill_n(out, count, *reinterpret_cast<const T*>(first));
    } else if (stride == sizeof(T)) {
        std::copy_n(reinterpret_cast<const T*>(first), count, out);
    } else {
        for (std::size_t i = 0; i < count; ++i) {
            out[i] = *reinterpret_cast<const T*>(first + static_cast<std::ptrdiff_t>(i) * stride);
        }
    }
}

}  // namespace

Strided::Strided(const void* data, bool single_precision, const std::vector<Axis>& axes)
    : data_(static_cast<const char*>(data)), single_precision_(single_precision) {
    for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
        size_ *= axis->length;
        if (axis->length == 1) continue;
        if (!axes_.empty() &&
            axis->stride_bytes ==
                axes_.back().stride_bytes * static_cast<std::ptrdiff_t>(axes_.back().length)) {
            axes_.back().length *= axis->length;
        } else {
            axes_.push_back(*axis);
        }
    }
    if (axes_.empty()) axes_.push_back({1, 0});
}

std::size_t Strided::repeat() const { return axes_[0].stride_bytes == 0 ? axes_[0].length : 1; }

const char* Strided::address(std::size_t index) const {
    std::ptrdiff_t offset = 0;
    for (std::size_t k = 0; k + 1 < axes_.size(); ++k) {
        offset += static_cast<std::ptrdiff_t>(index % axes_[k].length) * axes_[k].stride_bytes;
        index /= axes_[k].length;
    }
    return data_ + offset + static_cast<std::ptrdiff_t>(index) * axes_.back().stride_bytes;
}

double Strided::at(std::size_t index) const {
    const char* element = address(index);
    return single_precision_ ? *reinterpret_cast<const float*>(element)
                             : *reinterpret_cast<const double*>(element);
}

const double* Strided::read(std::size_t start, std::size_t count, double* buffer) const {
    const Axis& row = axes_[0];
    std::size_t left_in_row = row.length - (axes_.size() == 1 ? start : start % row.length);
    if (!single_precision_ && row.stride_bytes == sizeof(double) && count <= left_in_row) {
        return reinterpret_cast<const double*>(address(start));
    }
    const auto copy = single_precision_ ? copy_row<float> : copy_row<double>;
    for (std::size_t done = 0; done < count; left_in_row = row.length) {
        const std::size_t part = std::min(count - done, left_in_row);
        copy(address(start + done), row.stride_bytes, part, buffer + done);
        done += part;
    }
    return buffer;
}

}  // namespace kushare
