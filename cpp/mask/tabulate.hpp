// Long sweeps of one pair of carriers. Between breakpoints the power is a few sinusoids that turn
// by at most π, which a polynomial of degree 15 matches to the last digits.
#pragma once

#include <algorithm>
#include <cmath>

#include "mask/pair.hpp"

namespace kushare::mask {
namespace {

using Piece = PieceTable::Piece;
constexpr std::size_t order = PieceTable::order;

// cosines[k][j] is the Chebyshev polynomial T_k at node j; monomials[k] is T_k written out.
struct Chebyshev {
    double cosines[order][order];
    double monomials[order][order]{};

    Chebyshev() {
        for (std::size_t k = 0; k < order; ++k) {
            for (std::size_t j = 0; j < order; ++j) {
                const std::size_t turn = k * (2 * j + 1) % (4 * order);
                cosines[k][j] = std::cos(pi * static_cast<double>(turn) / (2 * order));
            }
        }
        monomials[0][0] = monomials[1][1] = 1;
        for (std::size_t k = 2; k < order; ++k) {
            for (std::size_t j = 0; j <= k; ++j) {
                monomials[k][j] = (j > 0 ? 2 * monomials[k - 1][j - 1] : 0) - monomials[k - 2][j];
            }
        }
    }
};
const Chebyshev& chebyshev() {
    static const Chebyshev tables;
    return tables;
}

void place_pieces(PieceTable& table) {
    const Fields<double>& f = table.fields;
    const double skirt_w = f[wanted_rate] * f[wanted_roll_off];
    const double skirt_i = f[interferer_rate] * f[interferer_roll_off];
    std::array<double, PieceTable::most_pieces> edges{};
    std::size_t count = 1;
    for (std::size_t lobe = 0; lobe < lobe_count; ++lobe) {
        for (unsigned signs = 0; signs < 16; ++signs) {
            const auto half = [signs](unsigned bit, double width) {
                return (signs & bit) != 0 ? width / 2 : -width / 2;
            };
            const double edge = static_cast<double>(lobe) * f[interferer_rate] +
                                (half(1, f[wanted_rate]) + half(2, f[interferer_rate])) +
                                (half(4, skirt_w) + half(8, skirt_i));
            if (edge > 0) edges[count++] = edge;
        }
    }
    std::sort(edges.begin(), edges.begin() + count);
    table.size = std::unique(edges.begin(), edges.begin() + count) - edges.begin();
    // The power falls to nothing over the last piece. Its faint end, fitted apart, keeps its
    // digits.
    const double end = edges[table.size - 1];
    edges[table.size - 1] = end - (end - edges[table.size - 2]) / 6;
    edges[table.size++] = end;
    for (std::size_t k = 0; k < table.size; ++k) {
        table.pieces[k].start = edges[k];
        table.pieces[k].end = k + 1 < table.size ? edges[k + 1] : HUGE_VAL;
    }
}

void fit(Piece& piece, const double* powers) {
    const Chebyshev& basis = chebyshev();
    const auto [least, most] = std::minmax_element(powers, powers + order);
    piece.coefficients = {*least};
    double last_terms = 0;
    for (std::size_t k = 0; k < order; ++k) {
        double weight = 0;
        for (std::size_t j = 0; j < order; ++j)
            weight += (powers[j] - *least) * basis.cosines[k][j];
        weight *= (k == 0 ? 1.0 : 2.0) / order;
        for (std::size_t j = 0; j <= k; ++j)
            piece.coefficients[j] += weight * basis.monomials[k][j];
        if (k + 2 >= order) last_terms += std::abs(weight);
    }
    // The nodes and the breakpoints are themselves rounded, which tells on a narrow piece.
    const double placement = 2e-15 * piece.end * piece.inverse_radius * (*most - *least);
    piece.trusted_from = 1e9 * (last_terms + placement);
}

void tabulate(const Fields<double>& fields, Quantity quantity, PieceTable& table) {
    table.fields = fields;
    table.quantity = quantity;
    place_pieces(table);

    const std::size_t bounded = table.size - 1;
    double nodes[PieceTable::most_pieces * order];
    for (std::size_t k = 0; k < bounded; ++k) {
        Piece& piece = table.pieces[k];
        const double radius = (piece.end - piece.start) / 2;
        piece.centre = piece.start + radius;
        piece.inverse_radius = 1 / std::max(radius, 1e-100);
        for (std::size_t j = 0; j < order; ++j) {
            nodes[k * order + j] = piece.centre + radius * chebyshev().cosines[1][j];
        }
    }
    const Pair pair = uniform_pair(fields, quantity);
    for (std::size_t i = 0, count = bounded * order; i < count; i += Wide::size) {
        pair.power(Wide::load(nodes + i, count - i)).store(nodes + i, count - i);
    }
    for (std::size_t k = 0; k < bounded; ++k) fit(table.pieces[k], nodes + k * order);

    Piece& beyond = table.pieces[bounded];
    beyond = {beyond.start, beyond.end, 0, 0, 0, {}};
    table.cells_per_mhz = PieceTable::cell_count / beyond.start;
    std::uint8_t k = 0;
    for (std::size_t cell = 0; cell <= PieceTable::cell_count; ++cell) {
        while (table.pieces[k].end * table.cells_per_mhz < static_cast<double>(cell)) ++k;
        table.first_piece[cell] = std::min<std::uint8_t>(k, bounded);
    }
}

}  // namespace
}  // namespace kushare::mask
