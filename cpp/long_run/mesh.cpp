#include "long_run/mesh.hpp"

#include <algorithm>
#include <cmath>

#include "constants.hpp"

namespace kushare::long_run {
namespace {

// The four-point Gauss-Legendre rule on [0, 1].
constexpr std::array<double, 4> places{0.06943184420297371, 0.33000947820757187, 0.6699905217924281,
                                       0.9305681557970263};
constexpr std::array<double, 4> weights{0.17392742256872692, 0.3260725774312731, 0.3260725774312731,
                                        0.17392742256872692};

// At a fineness of 1, a panel is no longer than this times its distance from the beam, this share
// of the way to the horizon, and this much of a turn.
constexpr double grading = 2;
constexpr double share_of_the_view = 0.8;
constexpr double longest_turn = 24 * pi / 180;

double central_angle(double site_radius, double radius, double elevation) {
    return std::max(
        std::acos(std::min(site_radius / radius * std::cos(elevation), 1.0)) - elevation, 0.0);
}

}  // namespace

Mesh::Mesh(const Shell& shell, const Outlook& outlook, double fineness)
    : fineness_(fineness),
      site_latitude_(outlook.latitude),
      site_sine_(std::sin(outlook.latitude)),
      site_cosine_(std::cos(outlook.latitude)),
      highest_sine_(std::max(std::sin(shell.inclination), 1e-9)) {
    const double serving = std::max(outlook.serving_elevation, outlook.lowest_elevation);
    rims_ = {central_angle(outlook.radius, shell.radius, outlook.lowest_elevation),
             central_angle(outlook.radius, shell.radius, serving)};
    rim_cosines_ = {std::cos(rims_[0]), std::cos(rims_[1])};

    // A beam that points under all that counts is met at the rim. The flank of its main lobe is
    // steeper than the top, and its side lobes are blunter.
    const double elevation = std::max(outlook.beam_elevation, outlook.lowest_elevation);
    const double depth = (elevation - outlook.beam_elevation) / outlook.beam_half_width;
    const double width = outlook.beam_half_width * (depth < 4 ? 1 / (1 + depth) : depth / 4);
    const double away = central_angle(outlook.radius, shell.radius, elevation);
    const double north = std::sin(away) * std::cos(outlook.beam_azimuth);
    const double east = std::sin(away) * std::sin(outlook.beam_azimuth);
    const double outward = site_cosine_ * std::cos(away) - site_sine_ * north;
    beam_cosine_ = std::hypot(outward, east);
    beam_latitude_ = std::atan2(site_sine_ * std::cos(away) + site_cosine_ * north, beam_cosine_);
    beam_longitude_ = std::atan2(east, outward);
    footprint_ = width * std::hypot(std::sin(away), std::cos(away) - outlook.radius / shell.radius);
    longest_ = share_of_the_view * rims_[0] / fineness;

    std::array<double, 4> ends{site_latitude_ - rims_[0], site_latitude_ - rims_[1],
                               site_latitude_ + rims_[1], site_latitude_ + rims_[0]};
    for (double& end : ends) end = argument_at(end);
    for (std::size_t k = 1; k < ends.size(); ++k) {
        if (ends[k] <= ends[k - 1]) continue;
        // Even a short stretch must be cut finer each time, or its error would never show.
        const int parts = static_cast<int>(std::ceil(fineness));
        const double length = (ends[k] - ends[k - 1]) / parts;
        for (int part = 0; part < parts; ++part) {
            const double from = ends[k - 1] + part * length;
            cut_arguments(from, from + length, latitude_at(from), latitude_at(from + length));
        }
    }
}

void Mesh::for_each_row(const std::function<void(const Row&)>& visit) {
    Row row{};
    for (const auto& [from, to] : panels_) {
        for (std::size_t k = 0; k < places.size(); ++k) {
            row.argument = from + (to - from) * places[k];
            row.latitude_sine = highest_sine_ * std::sin(row.argument);
            row.latitude_cosine = std::sqrt(1 - row.latitude_sine * row.latitude_sine);
            // Half a turn of the argument serves for the way south as well.
            fill(row, (to - from) * weights[k] / (pi * 2 * pi));
            visit(row);
        }
    }
}

double Mesh::argument_at(double latitude) const {
    const double sine = std::sin(std::clamp(latitude, -pi / 2, pi / 2));
    return std::asin(std::clamp(sine / highest_sine_, -1.0, 1.0));
}

double Mesh::latitude_at(double argument) const {
    return std::asin(highest_sine_ * std::sin(argument));
}

// How far each way in longitude the row stays within a rim.
double Mesh::half_span(const Row& row, double rim_cosine) const {
    const double cosine = (rim_cosine - site_sine_ * row.latitude_sine) /
                          std::max(site_cosine_ * row.latitude_cosine, 1e-300);
    return std::acos(std::clamp(cosine, -1.0, 1.0));
}

bool Mesh::too_long(double length, double from_beam_squared) const {
    const double relative = length * fineness_ / grading;
    return length > longest_ ||
           relative * relative > std::max(footprint_ * footprint_, from_beam_squared);
}

// NOLINTNEXTLINE(misc-no-recursion): each level halves the panel.
void Mesh::cut_arguments(double from, double to, double from_latitude, double to_latitude) {
    const double apart =
        std::max({from_latitude - beam_latitude_, beam_latitude_ - to_latitude, 0.0});
    // The latitude stands still at the shell's edge, so a panel there holds it unevenly.
    const double steepest = highest_sine_ * std::cos(std::clamp(0.0, from, to)) * (to - from);
    const double length = std::max(to_latitude - from_latitude, steepest);
    if ((to - from) * fineness_ <= longest_turn && !too_long(length, apart * apart)) {
        panels_.push_back({from, to});
        return;
    }
    const double middle = (from + to) / 2;
    const double middle_latitude = latitude_at(middle);
    cut_arguments(from, middle, from_latitude, middle_latitude);
    cut_arguments(middle, to, middle_latitude, to_latitude);
}

void Mesh::fill(Row& row, double share) const {
    row.longitudes.clear();
    row.shares.clear();
    const double off_beam = std::asin(row.latitude_sine) - beam_latitude_;
    const double outer = half_span(row, rim_cosines_[0]);
    const double inner = rims_[1] < rims_[0] ? half_span(row, rim_cosines_[1]) : 0;
    const std::array<double, 4> ends{-outer, -inner, inner, outer};
    for (std::size_t k = 1; k < ends.size(); ++k) {
        if (ends[k] > ends[k - 1]) cut_longitudes(row, ends[k - 1], ends[k], share, off_beam);
    }
}

// NOLINTNEXTLINE(misc-no-recursion): each level halves the panel.
void Mesh::cut_longitudes(Row& row, double from, double to, double share, double off_beam) const {
    const double middle = (from + to) / 2;
    const double width = to - from;
    const double turn = std::abs(middle - beam_longitude_);
    // Round a pole the way across is shorter than the way along.
    const double apart = std::clamp(std::min(turn, 2 * pi - turn) - width / 2, 0.0, 2.0);
    const double squared = off_beam * off_beam + row.latitude_cosine * beam_cosine_ * apart * apart;
    if (width * fineness_ > longest_turn || too_long(width * row.latitude_cosine, squared)) {
        cut_longitudes(row, from, middle, share, off_beam);
        cut_longitudes(row, middle, to, share, off_beam);
        return;
    }
    for (std::size_t k = 0; k < places.size(); ++k) {
        row.longitudes.push_back(from + width * places[k]);
        row.shares.push_back(share * width * weights[k]);
    }
}

}  // namespace kushare::long_run
