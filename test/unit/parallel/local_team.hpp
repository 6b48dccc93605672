// Runs a divided query with several members in one process, taking turns at random.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "parallel/decision.hpp"
#include "support/random_xml.hpp"

namespace xmlrox::test {

// Each member opens the collection for itself, as a process would.
using CollectionOpener = std::function<std::unique_ptr<Collection>()>;

struct TeamOutcome {
  std::vector<std::string> rows;  // in the order of their batches
  std::uint64_t count = 0;        // from a second run, which only counts
  std::size_t parts = 0;
  std::size_t batches_with_rows = 0;
};

// A stored node's address, or any other item's serialization.
std::vector<std::string> describe_rows(Rows& rows);

TeamOutcome run_divided(const std::shared_ptr<const Query>& query, const CollectionOpener& open,
                        const Division& division, Settings settings, Random& random);

// With three workers that cost nothing.
std::vector<Division> all_divisions(const Query& query, const Collection& collection);

}  // namespace xmlrox::test
