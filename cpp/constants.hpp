#pragma once

namespace kushare {

constexpr double pi = 3.14159265358979323846;
constexpr double nepers_per_db = 0.23025850929940456840;  // ln(10) / 10
constexpr double db_per_octave = 3.01029995663981195214;  // 10 log10(2)

}  // namespace kushare
