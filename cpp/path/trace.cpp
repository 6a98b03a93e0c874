#include "path/trace.hpp"

#include <algorithm>
#include <cmath>

namespace kushare::path {
namespace {

constexpr int probes_a_leg = 256;
constexpr int quarterings = 3;      // of the gap between two probes in different zones
constexpr double shortest_cut = 2;  // km; a doubt so short costs less to probe than to narrow

void cut_profile(const Runs& profile, double length, Runs& runs) {
    double from = 0;
    for (const Run& run : profile) {
        const bool is_last = &run == &profile.back() || from + run.length >= length;
        runs.push_back({run.zone, is_last ? length - from : run.length});
        if (is_last) return;
        from += run.length;
    }
}

Zones zones_of_profile(const Runs& profile, double from, double to) {
    Zones zones = 0;
    double start = 0;
    for (const Run& run : profile) {
        if (start <= to && (start + run.length >= from || &run == &profile.back()))
            zones |= run.zone;
        start += run.length;
    }
    return zones;
}

// Walks a track, and closes a run at each change of zone.
class Walk {
  public:
    Walk(const Map& map, const Track& track, Runs& runs)
        : map_(map), track_(track), runs_(runs), zone_(at(0, 0)) {}

    // Looks at the probes after `first`, up to `last`. The zone at `first` must be the present one.
    void probe(int first, int last) {
        constexpr double gap = 1.0 / probes_a_leg;
        while (first < last) {
            const int leg = first / probes_a_leg;
            const int end = std::min(last, (leg + 1) * probes_a_leg);
            for (double share = (first - leg * probes_a_leg) * gap; first < end; ++first) {
                const Zones next = at(leg, share + gap);
                if (next != zone_) find_changes<quarterings>(leg, share, gap, next);
                share += gap;
            }
        }
    }

    void finish() { change_to(unknown, track_.length()); }

  private:
    Zones at(int leg, double share) { return map_.at(track_.on(leg, share), window_); }

    void change_to(Zones next, double km) {
        runs_.push_back({zone_, km - from_});
        zone_ = next;
        from_ = km;
    }

    // The zone is another, `next`, at the share `start + gap`.
    template <int rounds>
    void find_changes(int leg, double start, double gap, Zones next) {
        if constexpr (rounds == 0) {
            change_to(next, track_.km_on(leg, start + gap / 2));
        } else {
            const double quarter = gap / 4;
            std::array<Zones, 4> found{next, next, next, next};
            for (int k = 0; k < 3; ++k) found[k] = at(leg, start + (k + 1) * quarter);
            for (int k = 0; k < 4; ++k) {
                if (found[k] == zone_) continue;
                find_changes<rounds - 1>(leg, start + k * quarter, quarter, found[k]);
            }
        }
    }

    const Map& map_;
    const Track& track_;
    Runs& runs_;
    Grid::Window window_;
    Zones zone_;
    double from_ = 0;
};

}  // namespace

template <class Look>
Tracer::Corridor Tracer::cut(const Corridor& wider, const Fan& fan, const Look& look) {
    const std::size_t first = spans_.size();
    const auto add = [&](double until, Zones zones) {
        if (spans_.size() > first && spans_.back().zones == zones) {
            spans_.back().until = until;
        } else {
            spans_.push_back({until, zones});
        }
    };
    const auto halve = [&](const auto& self, double from, double to, Zones zones) -> void {
        const double km = (to - from) * fan.longest;
        // The zones of a long piece are seldom one, so it is halved unseen.
        if (km < Track::longest_leg) zones &= look(from, to);
        if (is_one(zones) || km < std::max(fan.radius * to, shortest_cut)) return add(to, zones);
        self(self, from, (from + to) / 2, zones);
        self(self, (from + to) / 2, to, zones);
    };
    double from = 0;
    for (std::size_t k = wider.first; k < wider.last; ++k) {
        const Span span = spans_[k];
        if (is_one(span.zones)) {
            add(span.until, span.zones);
        } else {
            halve(halve, from, span.until, span.zones);
        }
        from = span.until;
    }
    return {first, spans_.size()};
}

Tracer::Corridor Tracer::narrowed(const Corridor& wider, const Site& site, const Fan& fan) {
    if (wider.last - wider.first == 1 && is_one(spans_[wider.first].zones)) return wider;
    if (!map_.grid) {
        return cut(wider, fan, [&](double from, double to) {
            return zones_of_profile(map_.profile, from * fan.shortest, to * fan.longest);
        });
    }
    const Track track(site, fan.middle, site.range_to(fan.middle).distance);
    const double radius = 1.02 * fan.radius;  // paths spread a little faster than on a plane
    const double secant = track.highest_secant(radius);
    const double slack = Track::unevenness * track.length() + 0.005;
    // In latitude and longitude, a piece of a great circle bows out from between its ends.
    const double bow = secant * track.length() * track.length() / (4 * equator_radius);
    return cut(wider, fan, [&](double from, double to) {
        const Coordinates a = track.at(from);
        const Coordinates b = track.at(to);
        const double aside = radius * to + slack + bow * (to - from) * (to - from);
        const double high = aside * (1 / least_km_a_degree);
        const double wide = high * secant;
        return map_.within({std::min(a.north, b.north) - high, std::max(a.north, b.north) + high,
                            std::min(a.east, b.east) - wide, std::max(a.east, b.east) + wide});
    });
}

Distances Tracer::best_distances(const Corridor& corridor, double shortest, double longest) {
    runs_.clear();
    double from = 0;
    for (std::size_t k = corridor.first; k < corridor.last; ++k) {
        runs_.push_back({spans_[k].zones, (spans_[k].until - from) * shortest});
        from = spans_[k].until;
    }
    return distances_of(runs_, mobile_correction_distance * shortest / longest);
}

void Tracer::trace(const Corridor& corridor, const Site& site, const Place& end, double length,
                   Runs& runs) const {
    runs.clear();
    if (!map_.grid) return cut_profile(map_.profile, length, runs);
    const Zones opening = spans_[corridor.first].zones;
    if (corridor.last - corridor.first == 1 && is_one(opening)) {
        return runs.push_back({opening, length});
    }
    const Track track(site, end, length);
    Walk walk(map_, track, runs);
    const int count = track.legs() * probes_a_leg;
    int probe = 0;
    for (std::size_t k = corridor.first; k < corridor.last; ++k) {
        // Half a probe to either side of a doubt covers the track's uneven pace.
        const bool is_sure = is_one(spans_[k].zones);
        const auto last = static_cast<int>(spans_[k].until * count + (is_sure ? -0.5 : 1.5));
        if (!is_sure) walk.probe(probe, std::min(last, count));
        probe = std::max(probe, last);
    }
    walk.finish();
}

}  // namespace kushare::path
