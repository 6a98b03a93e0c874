// Lists the interferers of one victim after another, as runs of terms that are made only once.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "beam/kernels.hpp"
#include "beam/link.hpp"

namespace kushare::beam {

// The sources of a call. Each beam that has one takes two rows, in the order of the beams.
struct Sources {
    Sources(const Scene& scene, const Sums& sums);

    std::vector<std::size_t> beams;
    // Those in no group and those in one, for a victim of each hand from -1 to 1.
    std::array<std::vector<Term>, 3> single, grouped;
    std::vector<std::int32_t> singles_before;  // each source, and the end
    std::vector<std::int32_t> single_by_id;    // -1 for none
};

// Rows that hold the gains into the victim's beam. No source on any other row reaches it.
struct RowRange {
    std::int32_t first, last;
};

class TermList {
  public:
    TermList(const Sums& sums, const Sources& sources) : sums_(sums), sources_(sources) {}

    // The runs last until the next call. `filled` rises.
    const std::vector<Run>& runs_of(std::size_t victim, const std::vector<RowRange>& filled);

    // The kind of the band in which a source meets a victim.
    [[nodiscard]] std::int32_t kind_of(std::size_t victim, std::int32_t source) const;

  private:
    void add_groups();

    const Sums& sums_;
    const Sources& sources_;
    std::vector<Run> runs_;
    std::vector<Term> members_;
};

}  // namespace kushare::beam
