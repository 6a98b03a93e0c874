// Each lane is one test point, and each register one satellite, so that the lanes of a pass lie
// close together on the patterns and share their branches.
#include <utility>

#include "beam/gains.hpp"
#include "beam/kernels.hpp"

namespace kushare::beam {
namespace {

using simd::Doubles;
using simd::lanes;
using WideVector = std::array<Wide, 3>;

// (φ / sin φ)² in square degrees, as a series in sin² φ. From the orbit the Earth is 17.4° across,
// so it is good to 1e-11 between any two of its points.
constexpr auto angle_over_sine_squared = simd::series_of<9>([](std::size_t k) {
    double term = 180 * 180 / (pi * pi);
    for (std::size_t j = 1; j <= k; ++j) {
        term *= static_cast<double>(4 * j * j) / static_cast<double>((2 * j + 1) * (2 * j + 2));
    }
    return term;
});

KUSHARE_INLINE Wide dot(const WideVector& a, const WideVector& b) {
    return fma(a[0], b[0], fma(a[1], b[1], a[2] * b[2]));
}

// One register's work: some stations of a beam, and a satellite.
struct Slot {
    const Beam *stations, *beam;
    const Block* block;
    std::size_t lane;
    double* out;
    double near_x, near_y;  // the satellite, as near to the stations' own as it may drift
};

class Coupler {
  public:
    Coupler(const Scene& scene, const Request& request) : scene_(scene), request_(request) {}

    KUSHARE_INLINE void add(const Pair& pair) {
        const Beam& stations = scene_.beams[pair.stations];
        const Beam& beam = scene_.beams[pair.satellite];
        if (stations.dish != dish_ || beam.shape != shape_) finish();
        dish_ = stations.dish;
        shape_ = beam.shape;
        const Block* const blocks = &scene_.blocks[stations.first_block];
        const std::size_t step = request_.most_harmful ? 0 : 1;
        for (std::size_t point = 0; point < stations.point_count; point += lanes) {
            Slot& slot = slots_[waiting_++];
            slot.stations = &stations;
            slot.beam = &beam;
            slot.block = blocks + point / block_size;
            slot.lane = point % block_size;
            slot.out = pair.rows + step * point;
            if (scene_.has_tolerances) drift(slot);
            if (waiting_ == simd::registers) finish();
        }
    }

    void finish() {
        if (waiting_ == 0) return;
        for (; waiting_ < simd::registers; ++waiting_) slots_[waiting_] = slots_[0];
        waiting_ = 0;
        scene_.has_tolerances ? evaluate<true>() : evaluate<false>();
    }

  private:
    static void drift(Slot& slot) {
        const Beam& a = *slot.stations;
        const Beam& b = *slot.beam;
        const double cosine = a.keeping_cosine * b.keeping_cosine - a.keeping_sine * b.keeping_sine;
        double sine = a.keeping_sine * b.keeping_cosine + a.keeping_cosine * b.keeping_sine;
        const double own_x = a.satellite[0], own_y = a.satellite[1];
        const double x = b.satellite[0], y = b.satellite[1];
        if (x * own_y < y * own_x) sine = -sine;
        const bool meets = x * own_x + y * own_y >= cosine * (x * x + y * y);
        slot.near_x = meets ? own_x : x * cosine - y * sine;
        slot.near_y = meets ? own_y : x * sine + y * cosine;
    }

    template <class Get>
    [[nodiscard]] KUSHARE_INLINE Wide gather(const Get& get) const {
        return {Doubles(get(slots_[0])), Doubles(get(slots_[1])), Doubles(get(slots_[2])),
                Doubles(get(slots_[3]))};
    }

    [[nodiscard]] KUSHARE_INLINE Wide of_beam(double Beam::* field) const {
        return gather([field](const Slot& slot) { return slot.beam->*field; });
    }

    [[nodiscard]] KUSHARE_INLINE WideVector of_beam(Vector Beam::* field) const {
        return {gather([field](const Slot& slot) { return (slot.beam->*field)[0]; }),
                gather([field](const Slot& slot) { return (slot.beam->*field)[1]; }),
                gather([field](const Slot& slot) { return (slot.beam->*field)[2]; })};
    }

    [[nodiscard]] KUSHARE_INLINE Wide of_points(double (Block::*field)[3][block_size],
                                                std::size_t k) const {
        return gather([field, k](const Slot& slot) {
            return Doubles::load_aligned((slot.block->*field)[k] +
                                         (lanes < block_size ? slot.lane : 0));
        });
    }

    [[nodiscard]] KUSHARE_INLINE WideVector of_points(double (Block::*field)[3][block_size]) const {
        return {of_points(field, 0), of_points(field, 1), of_points(field, 2)};
    }

    // From satellites in the plane of the equator to the points.
    [[nodiscard]] KUSHARE_INLINE WideVector rays_from(const Wide& x, const Wide& y) const {
        const WideVector position = of_points(&Block::position);
        return {position[0] - x, position[1] - y, position[2]};
    }

    // The length of each ray that lies along the axis of its dish.
    [[nodiscard]] KUSHARE_INLINE Wide on_dish_axis(const WideVector& ray) const {
        return 0 - dot(ray, of_points(&Block::toward));
    }

    [[nodiscard]] KUSHARE_INLINE Amplitudes dish_at(const Wide& ahead,
                                                    const Wide& inverse_square) const {
        const Shape& shape = scene_.shapes[dish_];
        if (const Plateau* const flat = plateau_at(shape, ahead * abs(ahead) * inverse_square)) {
            return {flat->co, flat->cross};
        }
        return dish_amplitudes(shape, simd::arccosine_deg(ahead * simd::root(inverse_square)));
    }

    // Where the points lie in the beam.
    struct Bearing {
        Wide r_squared, aside_squared, scaled_squared;

        [[nodiscard]] KUSHARE_INLINE Wide width_deg() const {
            return sqrt(aside_squared / scaled_squared);
        }
    };

    using Gains = std::array<Wide, 3>;  // by Row

    [[nodiscard]] KUSHARE_INLINE Gains gains(const Bearing& bearing, const Wide& r_squared,
                                             const Amplitudes& dish) const {
        const Floor floor{of_beam(&Beam::floor), of_beam(&Beam::cross_floor_from)};
        const Amplitudes sky = satellite_amplitudes(scene_.shapes[shape_], r_squared, floor,
                                                    [&bearing] { return bearing.width_deg(); });
        const Wide co = sky.co * dish.co;
        const Wide cross = sky.cross * dish.cross;
        const Wide leak = fma(sky.co, dish.cross, sky.cross * dish.co);
        return {fma(co, co, cross * cross), leak * leak, sky.co * sky.co};
    }

    // A pattern may rise away from its axis, so a tolerance counts only where it does harm.
    [[nodiscard]] KUSHARE_INLINE Gains with_tolerances(const Bearing& bearing, Gains found) const {
        const double sign = request_.wanted ? 1 : -1;
        const WideVector ray = rays_from(gather([](const Slot& slot) { return slot.near_x; }),
                                         gather([](const Slot& slot) { return slot.near_y; }));
        const Wide dish_error =
            gather([](const Slot& slot) { return slot.stations->dish_error_deg; });
        // An arccosine leaves 1e-6° on the axis, which would show once moved down a steep lobe.
        const Wide apart_deg = simd::arccosine_deg(on_dish_axis(ray) / sqrt(dot(ray, ray)));
        const Wide dish_deg = fma(dish_error, sign, select(apart_deg < 1e-5, 0, apart_deg));
        const Wide error = of_beam(&Beam::pointing_error_deg) / bearing.width_deg();
        const Wide r = max(fma(error, sign, sqrt(bearing.r_squared)), 0);
        const Gains moved =
            gains(bearing, r * r, dish_amplitudes(scene_.shapes[dish_], max(dish_deg, 0)));
        for (std::size_t row = 0; row < found.size(); ++row) {
            found[row] =
                request_.wanted ? min(found[row], moved[row]) : max(found[row], moved[row]);
        }
        return found;
    }

    template <bool has_tolerances>
    void evaluate() const {
        const WideVector satellite = of_beam(&Beam::satellite);
        const WideVector ray = rays_from(satellite[0], satellite[1]);
        const Wide inverse_square = simd::reciprocal(dot(ray, ray));
        const Wide along = dot(ray, of_beam(&Beam::major));
        // Never quite 0, so that the boresight too has a direction: that of the minor axis.
        const Wide across = max(abs(dot(ray, of_beam(&Beam::minor))), 1e-6);
        const Wide x = along * of_beam(&Beam::inverse_major);
        const Wide y = across * of_beam(&Beam::inverse_minor);
        const Wide aside_squared = fma(along, along, across * across);
        const Wide scaled_squared = fma(x, x, y * y);
        const Wide spreading = select(dot(ray, of_points(&Block::up)) <= 0, inverse_square, 0);
        const Wide ahead = on_dish_axis(ray);
        const Wide r_squared = scaled_squared * inverse_square *
                               polynomial(aside_squared * inverse_square, angle_over_sine_squared);

        const Bearing bearing{r_squared, aside_squared, scaled_squared};
        Gains found = gains(bearing, r_squared, dish_at(ahead, inverse_square));
        if constexpr (has_tolerances) found = with_tolerances(bearing, found);
        store(same_hand, found[same_hand] * spreading);
        store(opposite_hands, found[opposite_hands] * spreading);
        if (request_.with_satellite_alone) {
            store(satellite_alone, found[satellite_alone] * spreading);
        }
    }

    KUSHARE_INLINE void store(Row row, const Wide& values) const {
        for (std::size_t k = 0; k < simd::registers; ++k) {
            double* const out = slots_[k].out + row * request_.width;
            Doubles value = values.part[k];
            if (request_.most_harmful) value = xsimd::max(value, Doubles::load_unaligned(out));
            value.store_unaligned(out);
        }
    }

    const Scene& scene_;
    Request request_;
    Slot slots_[simd::registers]{};
    std::size_t waiting_ = 0, dish_ = 0, shape_ = 0;
};

void couple(const Scene& scene, const Pair* pairs, std::size_t count, const Request& request) {
    const auto each_row = [&](const auto& replace) {
        const std::size_t rows = request.with_satellite_alone ? 3 : 2;
        for (std::size_t k = 0; k < count; ++k) {
            for (std::size_t row = 0; row < rows; ++row) {
                double* const values = pairs[k].rows + row * request.width;
                Doubles(replace(values)).store_unaligned(values);
            }
        }
    };
    if (request.most_harmful) each_row([](const double*) { return 0.0; });
    Coupler coupler(scene, request);
    for (std::size_t k = 0; k < count; ++k) {
        // The other beams follow one another in memory.
        const Beam* const beam =
            &scene.beams[scene.uplink ? pairs[k].stations : pairs[k].satellite];
        for (std::size_t byte = 0; byte < sizeof(Beam); byte += 64) {
            simd::prefetch_ahead(reinterpret_cast<const char*>(beam), byte);
        }
        coupler.add(pairs[k]);
    }
    coupler.finish();
    if (request.most_harmful) {
        each_row([](const double* row) { return xsimd::reduce_max(Doubles::load_unaligned(row)); });
    }
}

// The sums at one register of test points.
struct Tally {
    Doubles sum{0.0}, group_highest{0.0}, strongest{0.0}, source{-1.0};

    KUSHARE_INLINE Doubles take(const double* gains, Doubles weight, Doubles number) {
        const Doubles power = Doubles::load_unaligned(gains) * weight;
        source = xsimd::select(power > strongest, number, source);
        strongest = xsimd::max(strongest, power);
        return power;
    }
};

template <std::size_t size>
void add_registers(Rows rows, const Run* first, const Run* last, std::size_t point,
                   const Totals& totals) {
    std::array<Tally, size> tallies;
    const auto each_tally = [&](const auto& visit) {
#pragma GCC unroll 4
        for (std::size_t n = 0; n < size; ++n) visit(tallies[n], point + n * lanes);
    };
    const auto each_power = [&](const Run& run, const auto& visit) {
        for (const Term* term = run.first; term != run.last; ++term) {
            const Doubles weight(run.weight * term->power);
            const Doubles number(term->source);
            const double* const row = rows.values + term->row * rows.width;
            each_tally([&](Tally& t, std::size_t k) { visit(t, t.take(row + k, weight, number)); });
        }
    };
    for (const Run* run = first; run != last; ++run) {
        if (run->kind != Run::group) {
            each_power(*run, [](Tally& t, Doubles power) { t.sum += power; });
            continue;
        }
        each_power(*run, [](Tally& t, Doubles power) {
            t.group_highest = xsimd::max(t.group_highest, power);
        });
        each_tally(
            [](Tally& t, std::size_t) { t.sum += std::exchange(t.group_highest, Doubles(0.0)); });
    }
    each_tally([&](const Tally& t, std::size_t k) {
        t.sum.store_unaligned(totals.sum + k);
        t.strongest.store_unaligned(totals.strongest + k);
        t.source.store_unaligned(totals.source + k);
    });
}

void add_up(const Rows& rows, const Run* first, const Run* last, std::size_t points,
            const Totals& totals) {
    std::size_t point = 0;
    for (; point + 2 * lanes < points; point += 3 * lanes) {
        add_registers<3>(rows, first, last, point, totals);
    }
    for (; point < points; point += lanes) add_registers<1>(rows, first, last, point, totals);
}

}  // namespace
}  // namespace kushare::beam

template <>
kushare::beam::Kernels
kushare::simd::compiled<kushare::beam::Kernels, kushare::simd::this_target>() {
    return {beam::couple, beam::add_up};
}
