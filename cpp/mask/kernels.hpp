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

// For one pair of carriers, the power against |offset| as one polynomial between breakpoints.
struct PieceTable {
    static constexpr std::size_t order = 16;
    // Each lobe has 4 corners with 4 breakpoints each. The last piece is cut in two, and one
    // more lies beyond them all.
    static constexpr std::size_t most_pieces = lobe_count * 16 + 2;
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

// Those that take offsets return false if one is not finite.
struct Kernels {
    bool (*mixed_pairs)(const Fields<const double*>&, Quantity, const double* offsets,
                        std::size_t count, double* out);
    bool (*one_pair)(const Fields<double>&, Quantity, const double* offsets, std::size_t count,
                     double* out);
    void (*tabulate)(const Fields<double>&, Quantity, PieceTable&);
    bool (*from_table)(const PieceTable&, const double* offsets, std::size_t count, double* out);
};

}  // namespace kushare::mask
