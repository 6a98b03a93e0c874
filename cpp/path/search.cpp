// A branch and bound. Each disc and each stretch of the edge has a floor: the level that its
// nearest, lowest-elevation, most nearly on-axis point would have over the best zones of its
// corridor. What cannot beat the worst point so far is dropped, and the rest is split, so a beam or
// a corner narrower than the spacing cannot slip between samples.
//
// A floor stays loose where the zones are in doubt, as along a coast. So under the spacing a
// stretch is split only if the losses at its own ends suggest that it can win.
#include "path/search.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "path/nearest.hpp"
#include "path/trace.hpp"

namespace kushare::path {
namespace {

constexpr double floor_tolerance_db = 1e-4, likely_tolerance_db = 0.005;
// A change of zone between two samples obeys no slope, so the most promising stretches are split
// regardless, down to this length.
constexpr std::size_t always_split = 12;
constexpr double always_within_db = 3, always_down_to_km = 0.02;
constexpr double widest_corridor_km = 70, narrowest_corridor_km = 0.25;  // as radii
constexpr double shortest_path_km = 90;                                  // under any d_min
constexpr double farthest_km = max_distance(anything);
constexpr std::size_t stations_a_task = 4;

using Corridor = Tracer::Corridor;

// What is known of all the paths to a part of the edge.
struct Bound {
    Corridor corridor;
    double radius = HUGE_VAL;  // of the fan that the corridor was cut for
    double distance = shortest_path_km, loss = 0;

    [[nodiscard]] double loss_from(double least) const {
        return loss + gentlest_db_a_km * std::max(least - distance, 0.0);
    }
};

// How a part of the edge lies, seen from the station.
struct View {
    double shortest, longest;
    double own;  // D - the gain, at the least
    Interval latitude;
};

struct Sample : SeenPoint {
    double turn = 0;
    bool is_traced = false;
    double loss = HUGE_VAL, past_d_max = 0;
};

struct WaitingDisc {
    double floor;
    const Edge::Disc* disc;
    View view;
    Bound bound;
    bool is_bounded;  // `bound` is its own, not its parent's

    bool operator<(const WaitingDisc& other) const { return floor > other.floor; }
};

struct WaitingStretch {
    double likely, floor;
    Sample a, b;
    View view;
    Bound bound;
};

// The memory that one thread reuses from station to station.
struct Workspace {
    explicit Workspace(const Map& map) : tracer(map) {}

    Tracer tracer;
    Runs runs;
    std::vector<WaitingDisc> discs;
    std::vector<WaitingStretch> stretches, chosen;
    std::vector<std::pair<double, std::size_t>> ranking;
};

class Search {
  public:
    // With a finite `bar`, any point under it will do.
    Search(const Study& study, const Station& station, double bar, Workspace& space)
        : study_(study),
          edge_(study.edge),
          site_(station.place),
          loss_(station.transmitter),
          beam_(*station.pattern, station.aim),
          space_(space),
          bar_(bar),
          wants_worst_(std::isinf(bar)) {}

    Finding run() {
        const auto d_min = [this](const Interval& latitude) {
            return loss_.min_distance(std::clamp(0.0, latitude.low, latitude.high));
        };
        if (Approach(edge_, site_, d_min, finest_km).any()) {
            finding_.outcome = Outcome::under_d_min;
        } else {
            space_.tracer.clear();
            space_.stretches.clear();
            search_discs();
            search_stretches();
            if (can_win(gap_floor_)) return gap_;
        }
        if (!wants_worst_) return finding_;
        if (finding_.outcome != Outcome::found) {
            const auto nothing = [](const Interval&) { return 0.0; };
            const auto nearest = Approach(edge_, site_, nothing, HUGE_VAL).nearest();
            if (nearest) finding_.point = nearest->point;
        }
        finding_.distance = site_.range_to(finding_.point).distance;
        finding_.azimuth = site_.azimuth_to(finding_.point, finding_.distance);
        finding_.beam = beam_.toward(turn_to(finding_.point, finding_.distance));
        return finding_;
    }

  private:
    [[nodiscard]] bool can_win(double floor) const {
        return floor < bar_ - floor_tolerance_db &&
               (wants_worst_ || finding_.outcome != Outcome::found);
    }

    [[nodiscard]] double turn_to(const Place& end, double distance) const {
        return beam_.is_aimed() ? beam_.turn_to(site_.azimuth_to(end, distance)) : 0;
    }

    [[nodiscard]] Sample sample_at(const EdgePoint& point) const {
        Sample sample{seen_from(site_, point)};
        sample.turn = turn_to(point, sample.range.distance);
        return sample;
    }

    // For places up to `aside` km from those within `spread` degrees of `turn`.
    [[nodiscard]] View view_of(const Extent& extent, double shortest, double longest, double turn,
                               double spread, double aside) const {
        View view{std::max(shortest, shortest_path_km), longest, HUGE_VAL, extent.latitude};
        view.longest = std::max(view.longest, view.shortest);
        if (extent.elevation.high < 0 || shortest > farthest_km) return view;
        // The tangent of the angle, which is more than the angle, and 1 % for the Earth's curve.
        spread += shortest > aside ? 1.01 * aside / (shortest * degree) : 180;
        view.own = study_.discrimination.at(std::max(extent.elevation.low, 0.0)) -
                   beam_.highest_gain(turn, spread);
        return view;
    }

    // Returns the floor, and keeps in `bound` the least loss.
    double floor_of(const View& view, Bound& bound) {
        Distances path = space_.tracer.best_distances(bound.corridor, view.shortest, view.longest);
        if (view.shortest > path.maximum) return HUGE_VAL;
        path.coast = study_.coast_distance.value_or(path.coast);
        bound.distance = view.shortest;
        bound.loss = loss_.floor(path, view.latitude.low, view.latitude.high);
        return view.own + bound.loss;
    }

    void narrow(Bound& bound, const Place& middle, double radius, const View& view) {
        const Fan fan{middle, radius, view.shortest, view.longest};
        bound.corridor = space_.tracer.narrowed(bound.corridor, site_, fan);
        bound.radius = radius;
    }

    void enqueue(const WaitingDisc& waiting) {
        if (!can_win(waiting.floor)) return;
        space_.discs.push_back(waiting);
        std::push_heap(space_.discs.begin(), space_.discs.end());
    }

    void enqueue(const Edge::Disc& disc, const Bound& bound) {
        const double distance = site_.range_to(disc.middle).distance;
        if (distance - disc.radius > farthest_km) return;
        const View view = view_of(disc.extent, distance - disc.radius, distance + disc.radius,
                                  turn_to(disc.middle, distance), 0, disc.radius);
        enqueue({view.own + bound.loss_from(view.shortest), &disc, view, bound, false});
    }

    // Traces every sample at the spacing that may matter, the most promising discs first.
    void search_discs() {
        std::vector<WaitingDisc>& queue = space_.discs;
        queue.clear();
        enqueue(edge_.disc(0), {});
        while (!queue.empty() && can_win(queue.front().floor)) {
            std::pop_heap(queue.begin(), queue.end());
            WaitingDisc next = queue.back();
            queue.pop_back();
            const Edge::Disc& disc = *next.disc;
            if (!next.is_bounded) {
                next.is_bounded = true;
                next.floor = floor_of(next.view, next.bound);
                const bool is_due = disc.children == 0 || disc.radius < 0.4 * next.bound.radius;
                if (can_win(next.floor) && is_due && disc.radius < widest_corridor_km) {
                    narrow(next.bound, disc.middle, disc.radius, next.view);
                    next.floor = floor_of(next.view, next.bound);
                }
                enqueue(next);
            } else if (disc.children != 0) {
                enqueue(edge_.disc(disc.children), next.bound);
                enqueue(edge_.disc(disc.children + 1), next.bound);
            } else if (auto a = sample_at(edge_.ends(disc).first); disc.radius == 0) {
                trace(a, next.bound.corridor, next.floor);
            } else {
                split(a, sample_at(edge_.ends(disc).second), next.bound, study_.spacing);
            }
        }
    }

    void search_stretches() {
        for (double step = study_.spacing; step >= finest_km && !space_.stretches.empty();) {
            std::swap(space_.stretches, space_.chosen);
            space_.stretches.clear();
            space_.ranking.clear();
            for (std::size_t k = 0; k < space_.chosen.size(); ++k) {
                const WaitingStretch& stretch = space_.chosen[k];
                if (can_win(stretch.floor)) space_.ranking.emplace_back(stretch.likely, k);
            }
            std::sort(space_.ranking.begin(), space_.ranking.end());
            std::size_t regardless = step > always_down_to_km ? always_split : 0;
            step /= parts;
            for (const auto& [likely, k] : space_.ranking) {
                if (likely >= bar_ + (regardless > 0 ? always_within_db : -likely_tolerance_db))
                    break;
                regardless -= regardless > 0 ? 1 : 0;
                split_again(space_.chosen[k], step);
            }
        }
    }

    void split_again(WaitingStretch& stretch, double step) {
        const EdgePoint &a = stretch.a.point, &b = stretch.b.point;
        const double radius = 0.502 * (b.position - a.position);
        if (can_win(stretch.floor) && radius > narrowest_corridor_km &&
            radius < widest_corridor_km) {
            narrow(stretch.bound, edge_.between(a, b, 0.5), radius, stretch.view);
            stretch.floor = floor_of(stretch.view, stretch.bound);
        }
        if (can_win(stretch.floor)) split(stretch.a, stretch.b, stretch.bound, step);
    }

    void split(const Sample& first, const Sample& last, const Bound& bound, double step) {
        Sample a = first;
        for (std::size_t k = 1; k <= parts; ++k) {
            const double share = static_cast<double>(k) / parts;
            Sample b = k == parts ? last : sample_at(edge_.between(first.point, last.point, share));
            examine(a, b, bound, step);
            a = b;
        }
    }

    // Traces the ends of a stretch that can win, and keeps it if they are promising.
    void examine(Sample& a, Sample& b, Bound bound, double step) {
        const Stretch stretch = edge_.stretch(a.point, b.point);
        const double nearer_end = std::min(a.range.distance, b.range.distance);
        const double half_turn = wrapped(b.turn - a.turn) / 2;
        const View view =
            view_of(stretch.extent, least_distance(site_, a, b, stretch.width),
                    std::max(a.range.distance, b.range.distance) + 1.01 * stretch.width,
                    wrapped(a.turn + half_turn), std::abs(half_turn), stretch.width);
        double floor = view.own + bound.loss_from(view.shortest);
        if (can_win(floor)) floor = floor_of(view, bound);
        if (!can_win(floor)) return;

        double least_loss = HUGE_VAL;
        for (Sample* end : {&a, &b}) {
            if (!end->is_traced) trace(*end, bound.corridor, floor);
            if (end->past_d_max <= step) least_loss = std::min(least_loss, end->loss);
        }
        // What the zones did between the ends they may do again.
        const double rough = std::min(steepest_db_a_km * step / 2, std::abs(a.loss - b.loss));
        const double dip = steepest_db_a_km * (nearer_end - view.shortest);
        const double likely = view.own + least_loss - std::max(dip, rough);
        if (likely < bar_ + always_within_db && can_win(floor)) {
            space_.stretches.push_back({likely, floor, a, b, view, bound});
        }
    }

    void trace(Sample& sample, const Corridor& corridor, double floor) {
        const EdgePoint& point = sample.point;
        Runs& runs = space_.runs;
        sample.is_traced = true;
        space_.tracer.trace(corridor, site_, point, sample.range.distance, runs);
        if (std::any_of(runs.begin(), runs.end(), [](Run run) { return run.zone == unknown; })) {
            if (floor < gap_floor_) gap_ = {Outcome::gap, point, 0, 0, {}, runs};
            gap_floor_ = std::min(gap_floor_, floor);
            return;
        }
        Distances path = distances_of(runs);
        path.coast = study_.coast_distance.value_or(path.coast);
        sample.loss = loss_.over(path, point.north);
        sample.past_d_max = sample.range.distance - path.maximum;
        if (sample.past_d_max > 0 || point.elevation < 0) return;
        const double level = study_.discrimination.at(point.elevation) + sample.loss -
                             beam_.toward(sample.turn).gain;
        if (level < bar_) {
            bar_ = level;
            finding_.outcome = Outcome::found;
            finding_.point = point;
            finding_.runs = runs;
        }
    }

    const Study& study_;
    const Edge& edge_;
    const Site site_;
    const Loss loss_;
    const Beam beam_;
    Workspace& space_;
    double bar_;  // the level of the worst point so far
    const bool wants_worst_;
    Finding finding_, gap_;
    double gap_floor_ = HUGE_VAL;
};

}  // namespace

std::vector<Finding> search(const Study& study, const std::vector<Station>& stations, double bar,
                            const Execution& execution) {
    std::vector<Finding> findings(stations.size());
    const std::size_t tasks = divide_rounding_up(stations.size(), stations_a_task);
    PerWorker<Workspace> spaces(execution.workers_for(tasks));
    for_each_task(tasks, execution, [&](std::size_t task, std::size_t worker) {
        const std::size_t end = std::min((task + 1) * stations_a_task, stations.size());
        for (std::size_t k = task * stations_a_task; k < end; ++k) {
            findings[k] = Search(study, stations[k], bar, spaces.get(worker, study.map)).run();
        }
    });
    return findings;
}

}  // namespace kushare::path
