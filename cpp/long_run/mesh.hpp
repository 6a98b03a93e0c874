// Points and weights that integrate over the part of a shell that a site sees.
//
// The axes are the argument of latitude and the longitude. A satellite is uniform in both, so
// nothing is singular at the edge of the shell's latitudes. Gauss panels end at the horizon and at
// the least serving elevation, and shrink toward the place where the beam meets the shell.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <vector>

#include "long_run/shell.hpp"

namespace kushare::long_run {

// A site and its beam. Elevations are those of straight lines.
struct Outlook {
    double latitude, radius;
    double lowest_elevation, serving_elevation;
    double beam_azimuth, beam_elevation, beam_half_width;
};

// Points along one parallel, with the share of a satellite's time that each stands for.
struct Row {
    double argument;  // of latitude, on the way north
    double latitude_sine, latitude_cosine;
    std::vector<double> longitudes, shares;  // east of the site
};

class Mesh {
  public:
    // Twice the fineness halves the panels.
    Mesh(const Shell& shell, const Outlook& outlook, double fineness);

    void for_each_row(const std::function<void(const Row&)>& visit);

    // Where the beam meets the shell, or comes nearest to it.
    [[nodiscard]] double beam_argument() const { return argument_at(beam_latitude_); }
    [[nodiscard]] double beam_longitude() const { return beam_longitude_; }

  private:
    [[nodiscard]] double argument_at(double latitude) const;
    [[nodiscard]] double latitude_at(double argument) const;
    [[nodiscard]] double half_span(const Row& row, double rim_cosine) const;
    [[nodiscard]] bool too_long(double length, double from_beam_squared) const;
    void cut_arguments(double from, double to, double from_latitude, double to_latitude);
    void fill(Row& row, double share) const;
    void cut_longitudes(Row& row, double from, double to, double share, double off_beam) const;

    double fineness_;
    double site_latitude_, site_sine_, site_cosine_;
    double highest_sine_;  // of the shell's latitudes
    // The angles at the Earth's centre from the site to the horizon and to the serving elevation.
    std::array<double, 2> rims_{}, rim_cosines_{};
    double beam_latitude_ = 0, beam_cosine_ = 0, beam_longitude_ = 0, footprint_ = 0;
    double longest_ = 0;
    std::vector<std::array<double, 2>> panels_;
};

}  // namespace kushare::long_run
