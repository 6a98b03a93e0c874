// Evaluates the pieces of a table, for offsets that run in order or that jump about.
#pragma once

#include <cmath>

#include "mask/pair.hpp"

namespace kushare::mask {
namespace {

class TableReader {
  public:
    explicit TableReader(const PieceTable& table)
        : table_(table), pair_(uniform_pair(table.fields, table.quantity)) {}

    // True if, at several places, offsets half a vector apart lie in different pieces.
    [[nodiscard]] bool looks_shuffled(const double* offsets, std::size_t count) const {
        constexpr std::size_t probes = 8;
        if (count < 4 * table_.size * probes) return false;
        std::size_t jumps = 0;
        for (std::size_t probe = 0; probe < probes; ++probe) {
            const double* here = offsets + probe * (count / probes);
            jumps += piece_at(std::fabs(here[0])) != piece_at(std::fabs(here[Wide::size / 2 + 1]))
                         ? 1
                         : 0;
        }
        return jumps >= probes / 2;
    }

    bool in_order(const double* offsets, std::size_t count, double* out) const {
        const Piece* piece = table_.pieces.data();
        for (std::size_t i = 0; i < count; i += Wide::size) {
            for (std::size_t k = 0; k < Wide::size; k += 8) {
                simd::prefetch_ahead(offsets + i, k);
                simd::prefetch_ahead(out + i, k);
            }
            const Wide distance = abs(Wide::load(offsets + i, count - i));
            if (piece == nullptr || !holds(*piece, distance)) {
                if (!all(distance < HUGE_VAL)) return false;
                piece = &table_.pieces[piece_at(distance.first())];
                if (!holds(*piece, distance)) piece = nullptr;
            }
            evaluate(piece, distance).store(out + i, count - i);
        }
        return true;
    }

    // Queues each offset at its piece, and evaluates a queue whenever it fills a vector.
    bool by_piece(const double* offsets, std::size_t count, double* out) const {
        struct Queue {
            alignas(64) double distances[Wide::size];
            double* targets[Wide::size];
        };
        Queue queues[PieceTable::most_pieces];
        std::size_t lengths[PieceTable::most_pieces]{};
        const auto drain = [&](std::size_t k) {
            double results[Wide::size];
            evaluate(&table_.pieces[k], Wide::load(queues[k].distances, lengths[k])).store(results);
            for (std::size_t i = 0; i < lengths[k]; ++i) *queues[k].targets[i] = results[i];
            lengths[k] = 0;
        };
        for (std::size_t first = 0; first < count; first += Wide::size) {
            const Wide distance = abs(Wide::load(offsets + first, count - first));
            if (!all(distance < HUGE_VAL)) return false;
            double distances[Wide::size];
            double cells[Wide::size];
            distance.store(distances);
            min(distance * table_.cells_per_mhz, PieceTable::cell_count).store(cells);
            for (std::size_t k = 0; k < Wide::size; k += 8) simd::prefetch_ahead(out + first, k);
            const std::size_t size = count - first < Wide::size ? count - first : Wide::size;
            for (std::size_t i = 0; i < size; ++i) {
                const std::size_t k = piece_from(cells[i], distances[i]);
                queues[k].distances[lengths[k]] = distances[i];
                queues[k].targets[lengths[k]] = out + first + i;
                if (++lengths[k] == Wide::size) drain(k);
            }
        }
        for (std::size_t k = 0; k < table_.size; ++k) {
            if (lengths[k] > 0) drain(k);
        }
        return true;
    }

  private:
    using Piece = PieceTable::Piece;

    KUSHARE_INLINE static bool holds(const Piece& piece, const Wide& distance) {
        return all((distance > piece.start) & (distance < piece.end));
    }

    [[nodiscard]] std::size_t piece_at(double distance) const {
        const double cell = distance * table_.cells_per_mhz;
        return cell < PieceTable::cell_count ? piece_from(cell, distance) : table_.size - 1;
    }

    // A breakpoint belongs to the piece that it ends, where an exact 0 is evaluated directly.
    [[nodiscard]] KUSHARE_INLINE std::size_t piece_from(double cell, double distance) const {
        std::size_t k = table_.first_piece[static_cast<int>(cell)];
        while (distance > table_.pieces[k].end) ++k;
        return k;
    }

    // By the piece's polynomial if there is one that can be trusted, and else directly.
    [[nodiscard]] KUSHARE_INLINE Wide evaluate(const Piece* piece, const Wide& distance) const {
        if (piece != nullptr) {
            const Wide place = (distance - piece->centre) * piece->inverse_radius;
            const Wide power = polynomial(place, piece->coefficients);
            if (!any(power < piece->trusted_from)) return expressed(power, table_.quantity);
        }
        return directly(distance);
    }

    [[nodiscard]] Wide directly(Wide distance) const {
        return expressed(pair_.power(distance), table_.quantity);
    }

    const PieceTable& table_;
    Pair pair_;
};

}  // namespace
}  // namespace kushare::mask
