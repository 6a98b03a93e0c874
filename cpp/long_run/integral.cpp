#include "long_run/integral.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "long_run/kernels.hpp"
#include "long_run/lattice.hpp"
#include "long_run/mesh.hpp"
#include "orbit/kernels.hpp"
#include "simd/dispatch.hpp"

namespace kushare::long_run {
namespace {

constexpr double finest = 32;
// Steps that the panels do not follow need more points before two meshes can agree by right.
constexpr double fineness_for_steps = 3;
constexpr std::size_t points_at_a_time = 512;

// Gathers rows of a mesh into runs that fill the kernel's vectors, and sums what it makes of them.
class Sums {
  public:
    Sums(const Kernels& kernels, const orbit::View& view, const orbit::Vector& pointing)
        : kernels_(kernels), view_(view), pointing_(pointing) {}

    Figures over(const orbit::System& system, const Shell& shell, Mesh& mesh, bool with_peaks) {
        sums_ = {};
        serving_peaks_.reset();
        idle_peaks_.reset();
        if (with_peaks) {
            serving_peaks_.emplace(shell, mesh.beam_argument(), mesh.beam_longitude());
            if (system.selected_count > 0) idle_peaks_.emplace(*serving_peaks_);
        }
        mesh.for_each_row([&](const Row& row) {
            const std::size_t count = row.longitudes.size();
            from_axis_.insert(from_axis_.end(), count, shell.radius * row.latitude_cosine);
            northing_.insert(northing_.end(), count, shell.radius * row.latitude_sine);
            longitudes_.insert(longitudes_.end(), row.longitudes.begin(), row.longitudes.end());
            shares_.insert(shares_.end(), row.shares.begin(), row.shares.end());
            rows_.emplace_back(row.argument, count);
            if (shares_.size() >= points_at_a_time) flush(system);
        });
        flush(system);
        sums_.most_mean *= shell.count;
        sums_.least_mean *= shell.count;
        return sums_;
    }

    [[nodiscard]] const std::optional<Lattice>& serving_peaks() const { return serving_peaks_; }
    [[nodiscard]] const std::optional<Lattice>& idle_peaks() const { return idle_peaks_; }

  private:
    void flush(const orbit::System& system) {
        if (const std::size_t count = shares_.size(); count > 0) {
            for (auto* row : {&from_axis_, &northing_, &longitudes_}) {
                row->resize(orbit::padded(count), row->back());
            }
            serving_.resize(longitudes_.size());
            idle_.resize(longitudes_.size());
            kernels_.receive(view_, system, pointing_,
                             {count, from_axis_.data(), northing_.data(), longitudes_.data(),
                              serving_.data(), idle_.data()});
            double most = 0;
            double least = 0;
            for (std::size_t k = 0; k < count; ++k) {
                most += shares_[k] * serving_[k];
                least += shares_[k] * idle_[k];
            }
            sums_.join({most, system.selected_count > 0 ? least : most});
            if (serving_peaks_) add_rows(*serving_peaks_, serving_);
            if (idle_peaks_) add_rows(*idle_peaks_, idle_);
        }
        for (auto* row : {&from_axis_, &northing_, &longitudes_, &shares_}) row->clear();
        rows_.clear();
    }

    void add_rows(Lattice& lattice, const std::vector<double>& values) const {
        std::size_t first = 0;
        for (const auto& [argument, count] : rows_) {
            lattice.add(argument, longitudes_.data() + first, values.data() + first, count);
            first += count;
        }
    }

    const Kernels& kernels_;
    const orbit::View& view_;
    const orbit::Vector& pointing_;
    std::vector<double> from_axis_, northing_, longitudes_, shares_, serving_, idle_;
    std::vector<std::pair<double, std::size_t>> rows_;
    std::optional<Lattice> serving_peaks_, idle_peaks_;
    Figures sums_;
};

Figures on_one_mesh(Sums& sums, const orbit::System& system, const Shells& shells,
                    const Outlook& outlook, double fineness, bool with_peaks) {
    Figures figures;
    double strongest = 0;
    double strongest_idle = 0;
    double all_idle = 0;
    for (const Shell& shell : shells) {
        Mesh mesh(shell, outlook, fineness);
        figures.join(sums.over(system, shell, mesh, with_peaks));
        if (const auto& peaks = sums.serving_peaks()) {
            strongest = std::max(strongest, peaks->strongest());
            figures.peak_bound += peaks->bound();
        }
        if (const auto& peaks = sums.idle_peaks()) {
            strongest_idle = std::max(strongest_idle, peaks->strongest());
            all_idle += peaks->bound();
        }
    }
    // A low satellite may never be among the highest; in any other selection its turn comes.
    figures.sure_peak = system.selection == orbit::Selection::highest ? strongest_idle : strongest;
    if (system.selected_count > 0) {
        const double selected = static_cast<double>(system.selected_count) * strongest;
        figures.peak_bound = std::min(figures.peak_bound, all_idle + selected);
    }
    return figures;
}

Figures refined(Sums& sums, const orbit::System& system, const Shells& shells,
                const Outlook& outlook, const Request& request) {
    const bool stepped = orbit::is_uneven(system.source) || orbit::counts_near_beam(system);
    double fineness = stepped ? fineness_for_steps : 1;
    Figures coarse = on_one_mesh(sums, system, shells, outlook, fineness, false);
    if (std::isinf(request.tolerance) && !request.with_peaks) return coarse;
    while (true) {
        fineness *= 2;
        Figures fine = on_one_mesh(sums, system, shells, outlook, fineness, request.with_peaks);
        const auto moved = [&](double Figures::* mean) {
            return std::abs(fine.*mean - coarse.*mean) > request.tolerance * fine.*mean;
        };
        if (fineness >= finest || !(moved(&Figures::most_mean) || moved(&Figures::least_mean))) {
            return fine;
        }
        coarse = fine;
    }
}

}  // namespace

std::vector<Figures> integrate(const orbit::View& view, const std::vector<const Shells*>& shells,
                               const Request& request, const Execution& execution) {
    const auto kernels = simd::select<Kernels>();
    const auto& axes = view.site.east_north_up;
    const double latitude = std::atan2(axes[2][2], axes[1][2]);
    std::vector<Figures> figures(view.pointings.size());
    for_each_task(figures.size(), execution, [&](std::size_t k, std::size_t) {
        const orbit::Vector& pointing = view.pointings[k];
        Sums sums(kernels, view, pointing);
        for (std::size_t s = 0; s < shells.size(); ++s) {
            const orbit::Source& source = view.systems[s].source;
            const Outlook outlook{latitude,
                                  view.site.radius,
                                  std::asin(std::clamp(source.lowest_sine, -1.0, 1.0)),
                                  std::asin(std::clamp(source.serving_sine, -1.0, 1.0)),
                                  std::atan2(pointing[0], pointing[1]),
                                  request.beam_elevation,
                                  request.beam_half_width};
            figures[k].join(refined(sums, view.systems[s], *shells[s], outlook, request));
        }
    });
    return figures;
}

}  // namespace kushare::long_run
