#include "orbit/simulate.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <mutex>
#include <numeric>
#include <stdexcept>

#include "aligned.hpp"
#include "orbit/kernels.hpp"
#include "series/counter.hpp"
#include "simd/dispatch.hpp"

namespace kushare::orbit {
namespace {

// Threads share the counters, whose sums do not depend on the order of arrival.
struct SharedCounter {
    explicit SharedCounter(const series::Request& request) : counter(request) {}

    series::Counter counter;
    std::mutex lock;
};

std::size_t most_place_rows(const Scene& scene) {
    std::size_t most = 0;
    for (const System& system : scene.systems) most = std::max(most, place_rows(scene, system));
    return most;
}

class Worker {
  public:
    Worker(const Scene& scene, const Stretch& stretch, const Kernels& kernels)
        : scene_(scene),
          stretch_(stretch),
          kernels_(kernels),
          row_size_(padded(scene.steps_per_interval)),
          positions_(stencil * 3 * padded(scene.satellite_count)),
          powers_(scene.pointings.size() * row_size_),
          system_powers_(scene.systems.size() > 1 ? scene.pointings.size() * row_size_ : 0),
          places_(most_place_rows(scene) * row_size_) {
        double* next = positions_.data();
        for (Node& node : nodes_) {
            for (double*& row : node) {
                row = next;
                next += padded(scene.satellite_count);
            }
        }
    }

    void run(std::size_t interval, std::deque<SharedCounter>& counters) {
        move_stencil_to(interval);
        const std::size_t first_step = interval * scene_.steps_per_interval;
        const std::size_t steps =
            std::min(scene_.steps_per_interval, stretch_.step_count - first_step);
        if (scene_.systems.size() == 1) {
            receive(scene_.systems[0], interval, powers_);
        } else {
            add_up_systems(interval, steps);
        }
        for (std::size_t k = 0; k < counters.size(); ++k) {
            double* const row = powers_.data() + k * row_size_;
            stretch_.power_sums[k * stretch_.interval_count(scene_) + interval] =
                kernels_.to_levels(row, steps);
            if (stretch_.levels != nullptr) {
                std::copy_n(row, steps, stretch_.levels + k * stretch_.step_count + first_step);
            }
            const std::lock_guard<std::mutex> guard(counters[k].lock);
            if (!counters[k].counter.add(row, steps)) throw std::range_error("I/N is out of range");
        }
    }

  private:
    void receive(const System& system, std::size_t interval, AlignedDoubles& powers) {
        const std::size_t first_step =
            (stretch_.first_interval + interval) * scene_.steps_per_interval;
        kernels_.receive(scene_, system, nodes_, first_step, {powers.data(), places_.data()});
    }

    void add_up_systems(std::size_t interval, std::size_t steps) {
        std::fill_n(powers_.data(), scene_.pointings.size() * row_size_, 0.0);
        std::size_t sum = interval;
        for (const System& system : scene_.systems) {
            receive(system, interval, system_powers_);
            for (std::size_t k = 0; k < scene_.pointings.size(); ++k) {
                const double* const own = system_powers_.data() + k * row_size_;
                double* const all = powers_.data() + k * row_size_;
                std::transform(own, own + steps, all, all, std::plus<>());
                stretch_.system_sums[sum] = std::accumulate(own, own + steps, 0.0);
                sum += stretch_.interval_count(scene_);
            }
        }
    }

    // A worker's intervals only ever rise, so it keeps the nodes that it still needs.
    void move_stencil_to(std::size_t interval) {
        for (next_node_ = std::max(next_node_, interval); next_node_ < interval + stencil;
             ++next_node_) {
            std::rotate(nodes_.begin(), nodes_.begin() + 1, nodes_.end());
            locate_node(scene_, stretch_, kernels_, next_node_, nodes_.back());
        }
    }

    const Scene& scene_;
    const Stretch& stretch_;
    const Kernels& kernels_;
    std::size_t row_size_;
    AlignedDoubles positions_, powers_, system_powers_, places_;
    std::array<Node, stencil> nodes_{};
    std::size_t next_node_ = 0;
};

// A task that does not follow its worker's last must find a whole stencil anew, which favours long
// tasks. Sharing the work evenly and answering Ctrl-C favour short ones.
std::size_t intervals_per_task(const Scene& scene, std::size_t intervals, std::size_t threads) {
    constexpr std::size_t most_work = 100'000'000;
    const std::size_t work =
        scene.steps_per_interval * scene.satellite_count * scene.pointings.size();
    return std::max<std::size_t>(1, std::min(intervals / (8 * threads), most_work / work));
}

}  // namespace

void locate_node(const Scene& scene, const Stretch& stretch, const Kernels& kernels,
                 std::size_t index, const Node& node) {
    const double interval = static_cast<double>(stretch.first_interval + index) - nodes_before;
    const auto steps = static_cast<double>(scene.steps_per_interval);
    kernels.locate(scene, scene.site, interval * steps * scene.step, node);
    if (scene.keplerian_count == scene.satellite_count) return;

    const double cosine = std::cos(stretch.earth_angles[index]);
    const double sine = std::sin(stretch.earth_angles[index]);
    const std::size_t stride = 3 * stretch.node_count(scene);
    for (std::size_t k = scene.keplerian_count; k < scene.satellite_count; ++k) {
        const double* r = stretch.positions + (k - scene.keplerian_count) * stride + 3 * index;
        const Vector seen =
            from_site(scene.site, r[0] * cosine + r[1] * sine, r[1] * cosine - r[0] * sine, r[2]);
        for (std::size_t axis = 0; axis < 3; ++axis) node[axis][k] = seen[axis];
    }
}

std::vector<series::Summary> simulate(const Scene& scene, const Stretch& stretch,
                                      const std::vector<series::Request>& requests,
                                      const Execution& execution) {
    const auto kernels = simd::select<Kernels>();
    std::deque<SharedCounter> counters(requests.begin(), requests.end());
    const std::size_t intervals = stretch.interval_count(scene);
    const std::size_t task_size = intervals_per_task(scene, intervals, execution.threads);
    const std::size_t tasks = divide_rounding_up(intervals, task_size);
    PerWorker<Worker> workers(execution.workers_for(tasks));
    for_each_task(tasks, execution, [&](std::size_t task, std::size_t worker) {
        Worker& own = workers.get(worker, scene, stretch, kernels);
        const std::size_t end = std::min((task + 1) * task_size, intervals);
        for (std::size_t interval = task * task_size; interval < end; ++interval) {
            own.run(interval, counters);
        }
    });

    std::vector<series::Summary> summaries(counters.size());
    for_each_task(counters.size(), execution, [&](std::size_t k, std::size_t) {
        summaries[k] = counters[k].counter.summary();
    });
    return summaries;
}

void find_arrivals(const Site& site, const Source& source, const double* positions,
                   std::size_t count, double* arrivals) {
    simd::select<Kernels>().find_arrivals(site, source, positions, count, arrivals);
}

}  // namespace kushare::orbit
