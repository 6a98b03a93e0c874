#include "bindings/bindings.hpp"
#include "bindings/orbit.hpp"
#include "links/flight.hpp"
#include "long_run/integral.hpp"

namespace kushare::bindings {
namespace {

// A wrapper, so that pybind11 does not convert the vector at each call.
struct HeldShells {
    long_run::Shells shells;
};

HeldShells make_shells(const std::vector<std::array<double, 6>>& rows) {
    HeldShells held;
    for (const auto& [radius, inclination, count, nodes, slots, crowding] : rows) {
        require(radius > 0 && inclination >= 0 && nodes >= 1 && nodes <= 360 && slots >= 1 &&
                    slots <= 360,
                "a shell is out of range");
        held.shells.push_back({radius, inclination, count, static_cast<std::size_t>(nodes),
                               static_cast<std::size_t>(slots), crowding});
    }
    return held;
}

Array integrate(const orbit::View& view, const std::vector<const HeldShells*>& systems,
                double beam_elevation, double beam_half_width, double tolerance, bool with_peaks,
                std::size_t threads) {
    require(systems.size() == view.systems.size() && beam_half_width > 0,
            "the shells do not match the view");
    std::vector<const long_run::Shells*> shells;
    for (const HeldShells* held : systems) {
        require(held != nullptr, "each system needs its shells");
        shells.push_back(&held->shells);
    }
    std::vector<long_run::Figures> figures;
    {
        const py::gil_scoped_release released;
        figures = long_run::integrate(view, shells,
                                      {beam_elevation, beam_half_width, tolerance, with_peaks},
                                      interruptible(threads));
    }
    Array rows({figures.size(), std::size_t{4}});
    double* next = rows.mutable_data();
    for (const long_run::Figures& one : figures) {
        for (const double figure : {one.most_mean, one.least_mean, one.sure_peak, one.peak_bound}) {
            *next++ = figure;
        }
    }
    return rows;
}

using Link = std::tuple<orbit::View, double, std::size_t, double, series::Request>;

class Flight {
  public:
    // The tuple keeps alive the views, which keep the masks that their copies borrow.
    Flight(const py::tuple& links, const orbit::Orbits& orbits, double interval)
        : scene_{orbits, {}, interval, 1} {
        scene_.site.east_north_up = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
        require(!links.empty() && interval > 0, "the flight is empty");
        victims_.reserve(links.size());
        for (const py::handle link : links) {
            const auto [view, step, step_count, near_sine, request] = link.cast<Link>();
            require(view.pointings.size() == 1 && step > 0 && step_count > 0, "a link is empty");
            require(victims_.empty() || view.systems.size() == victims_[0].view.systems.size(),
                    "the links see different systems");
            require_match(view, orbits);
            victims_.push_back({view, step, step_count, near_sine, series::Counter(request)});
        }
    }

    py::tuple advance(std::size_t first, std::size_t count, const Array& positions,
                      const Array& earth_angles, std::size_t threads) {
        orbit::Stretch stretch = stretch_of(scene_, first, count, positions, earth_angles);
        Array sums({victims_.size(), count});
        Array steps({victims_.size(), count});
        stretch.power_sums = sums.mutable_data();
        double* next = steps.mutable_data();
        for (const links::Victim& victim : victims_) {
            for (std::size_t k = first; k < first + count; ++k) {
                *next++ = static_cast<double>(
                    links::steps_before(victim, scene_.step, (k + 1) * links::cells) -
                    links::steps_before(victim, scene_.step, k * links::cells));
            }
        }
        {
            const py::gil_scoped_release released;
            links::fly(scene_, stretch, victims_, interruptible(threads));
        }
        return py::make_tuple(sums, steps);
    }

    py::dict summary(std::size_t link) { return to_dict(victims_.at(link).counter.summary()); }

  private:
    orbit::Scene scene_;
    std::vector<links::Victim> victims_;
};

}  // namespace

void register_links(py::module_& module) {
    py::class_<HeldShells>(module, "LongRunShells", py::is_final())
        .def(py::init(&make_shells), py::arg("rows"));
    module.def("long_run_integrate", &integrate, py::arg("view"), py::arg("shells"),
               py::arg("beam_elevation"), py::arg("beam_half_width"), py::arg("tolerance"),
               py::arg("with_peaks"), py::arg("threads"));
    py::class_<Flight>(module, "LinkFlight", py::is_final())
        .def(py::init<const py::tuple&, const orbit::Orbits&, double>(), py::keep_alive<1, 2>(),
             py::arg("links"), py::arg("orbits"), py::arg("interval"))
        .def("advance", &Flight::advance, py::arg("first"), py::arg("count"), py::arg("positions"),
             py::arg("earth_angles"), py::arg("threads"))
        .def("summary", &Flight::summary, py::arg("link"));
}

}  // namespace kushare::bindings
