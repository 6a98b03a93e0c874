// A transmitter's gain along the ground, and the curves that it and the limit are given as.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "path/earth.hpp"

namespace kushare::path {

// Decibels against an angle φ: from each start on, a + bφ + cφ² + d log φ. The starts rise from 0,
// the first piece has no logarithm, and no piece has a peak between its ends.
class Pieces {
  public:
    struct Piece {
        double start, a, b, c, d;

        [[nodiscard]] double at(double angle) const {
            const double level = a + (b + c * angle) * angle;
            return d == 0 ? level : level + d * (0.1 / nepers_per_db) * std::log(angle);
        }
    };

    explicit Pieces(std::vector<Piece> pieces)
        : pieces_(std::move(pieces)), joints_(pieces_.size()) {
        for (std::size_t k = 1; k < pieces_.size(); ++k) {
            const double angle = pieces_[k].start;
            joints_[k] = std::max(pieces_[k - 1].at(angle), pieces_[k].at(angle));
        }
    }

    [[nodiscard]] double at(double angle) const { return pieces_[index_of(angle)].at(angle); }

    [[nodiscard]] double highest(double from, double to) const {
        const std::size_t first = index_of(from), last = index_of(to);
        double level = std::max(pieces_[first].at(from), pieces_[last].at(to));
        for (std::size_t k = first + 1; k <= last; ++k) level = std::max(level, joints_[k]);
        return level;
    }

  private:
    [[nodiscard]] std::size_t index_of(double angle) const {
        if (angle >= pieces_.back().start) return pieces_.size() - 1;
        const auto after = std::upper_bound(pieces_.begin() + 1, pieces_.end(), angle,
                                            [](double at, const Piece& p) { return at < p.start; });
        return after - pieces_.begin() - 1;
    }

    std::vector<Piece> pieces_;
    std::vector<double> joints_;  // the higher side of each piece's start
};

// The gain toward a path is the higher of those at two elevations at which it may leave.
struct Aim {
    double azimuth;  // NaN for a beam that points at every place
    double elevation;
    std::array<double, 2> departures;
};

// A `turn` is the azimuth from the beam's, within ±180°.
class Beam {
  public:
    struct Reading {
        double off_axis, gain;
    };

    Beam(const Pieces& pattern, const Aim& aim)
        : pattern_(pattern), aim_(aim), count_(aim.departures[0] == aim.departures[1] ? 1 : 2) {
        for (std::size_t k = 0; k < count_; ++k) {
            rise_[k] = haversine(aim.departures[k] - aim.elevation);
            level_[k] = std::cos(aim.departures[k] * degree) * std::cos(aim.elevation * degree);
        }
    }

    [[nodiscard]] bool is_aimed() const { return !std::isnan(aim_.azimuth); }
    [[nodiscard]] double turn_to(double azimuth) const { return wrapped(azimuth - aim_.azimuth); }

    [[nodiscard]] Reading toward(double turn) const {
        Reading best{0, -HUGE_VAL};
        for (std::size_t k = 0; k < count_; ++k) {
            const double angle = off_axis(k, std::abs(turn));
            if (const double gain = pattern_.at(angle); gain > best.gain) best = {angle, gain};
        }
        return best;
    }

    [[nodiscard]] double highest_gain(double turn, double either_way) const {
        if (!is_aimed()) either_way = 0;
        const double least = std::max(std::abs(turn) - either_way, 0.0);
        const double most = std::min(std::abs(turn) + either_way, 180.0);
        double gain = -HUGE_VAL;
        for (std::size_t k = 0; k < count_; ++k) {
            gain = std::max(gain, pattern_.highest(off_axis(k, least), off_axis(k, most)));
        }
        return gain;
    }

  private:
    static double haversine(double angle) {
        const double sine = std::sin(angle * (degree / 2));
        return sine * sine;
    }

    [[nodiscard]] double off_axis(std::size_t k, double turn) const {
        if (turn == 0) return std::abs(aim_.departures[k] - aim_.elevation);
        if (aim_.departures[k] == 0 && aim_.elevation == 0) return turn;
        const double sum = std::min(rise_[k] + level_[k] * haversine(turn), 1.0);
        return std::asin(std::sqrt(sum)) * (2 / degree);
    }

    const Pieces& pattern_;
    Aim aim_;
    std::size_t count_;
    std::array<double, 2> rise_{}, level_{};
};

}  // namespace kushare::path
