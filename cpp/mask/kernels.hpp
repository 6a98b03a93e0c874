// The vector kernels of the protection mask, as the driver in mask.cpp sees them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace kushare::mask {

enum Field : std::uint8_t {
    wanted_rate,
    wanted_roll_off,
    interferer_rate,
    interferer_roll_off,
    sidelobe1_db,
    sidelobe2_db,
    filter_db,
    field_count
};

// The description of a pair of carriers, indexed by Field.
template <class T>
using Fields = std::array<T, field_count>;

enum class Quantity : std::uint8_t {
    interference_db,  // all three lobes, over the wanted carrier's own power
    main_lobe_power,  // linear
};

constexpr std::size_t lobe_count = 3;
constexpr std::size_t block_size = 1024;  // the most points in one call of a kernel

// For one pair of carriers, the power against |offset| as one polynomial between breakpoints.
struct PieceTable {
    static constexpr std::size_t order = 16;
    // Each lobe has 4 corners with 4 breakpoints each; one more piece lies beyond them all.
    static constexpr std::size_t most_pieces = lobe_count * 16 + 1;
    static constexpr std::size_t cell_count = 1024;

    struct Piece {
        double start, end;
        double centre, inverse_radius;
        // Under this power the polynomial's rounding is too large a share: evaluate directly.
        double trusted_from;
        std::array<double, order> coefficients;
    };

    Fields<double> fields;
    Quantity quantity;
    std::size_t size;
    std::array<Piece, most_pieces> pieces;
    // A uniform grid over the offsets, giving the first piece that reaches into each cell.
    double cells_per_mhz;
    std::array<std::uint8_t, cell_count + 1> first_piece;
};

// The offsets given to a kernel are finite; `all_finite` is there to check them.
struct Kernels {
    bool (*all_finite)(const double* values, std::size_t count);
    void (*mixed_pairs)(const Fields<const double*>&, Quantity, const double* offsets,
                        std::size_t count, double* out);
    void (*one_pair)(const Fields<double>&, Quantity, const double* offsets, std::size_t count,
                     double* out);
    void (*tabulate)(const Fields<double>&, Quantity, PieceTable&);
    void (*from_table)(const PieceTable&, const double* offsets, std::size_t count, double* out);
};

}  // namespace kushare::mask
