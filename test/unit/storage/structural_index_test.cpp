#include "storage/structural_index.hpp"

#include <gtest/gtest.h>

#include <random>

namespace xmlrox {
namespace {

using Relatives = StructuralIndex::Relatives;

struct CollectionNode {
  std::uint32_t collection;
  NodeAddress address;
};

bool is_relative(Relatives wanted, const CollectionNode& found, const CollectionNode& sought) {
  const bool looks_up = wanted == Relatives::Ancestors || wanted == Relatives::Parents;
  const NodeAddress& upper = looks_up ? found.address : sought.address;
  const NodeAddress& lower = looks_up ? sought.address : found.address;
  return found.collection == sought.collection && upper.document == lower.document &&
         upper.pre < lower.pre && upper.post > lower.post &&
         (wanted == Relatives::Ancestors || wanted == Relatives::Descendants ||
          upper.level + 1 == lower.level);
}

// The ranks lie on both sides of where an unsigned number wraps.
CollectionNode random_address(std::mt19937& random) {
  const auto near_zero = [&](std::uint32_t range) {
    return static_cast<std::uint32_t>(random() % range) - range / 2;
  };
  return {near_zero(2),
          {static_cast<DocumentId>(random() % 2) - 1, near_zero(20), near_zero(20), near_zero(3)}};
}

std::vector<std::uint64_t> rows_found(StructuralIndex& index, const CollectionNode& sought) {
  std::vector<std::uint64_t> rows;
  index.seek(sought.collection, sought.address);
  while (const std::optional<std::uint64_t> row = index.next()) {
    rows.push_back(*row);
  }
  return rows;
}

std::vector<std::uint64_t> rows_tested(Relatives wanted, const std::vector<CollectionNode>& nodes,
                                       const CollectionNode& sought) {
  std::vector<std::uint64_t> rows;
  for (std::size_t row = 0; row < nodes.size(); ++row) {
    if (is_relative(wanted, nodes[row], sought)) {
      rows.push_back(row);
    }
  }
  std::ranges::stable_sort(rows, {}, [&](std::uint64_t row) { return nodes[row].address.pre; });
  return rows;
}

TEST(StructuralIndex, FindsWhatTestingEveryNodeFinds) {
  std::mt19937 random(1);
  for (const Relatives wanted :
       {Relatives::Ancestors, Relatives::Parents, Relatives::Children, Relatives::Descendants}) {
    std::size_t matches = 0;
    for (const std::size_t size : {0, 1, 2, 3, 31, 32, 33, 512, 700}) {
      std::vector<CollectionNode> nodes;
      StructuralIndex index(wanted);
      for (std::size_t row = 0; row < size; ++row) {
        nodes.push_back(random_address(random));
        index.add(nodes.back().collection, nodes.back().address, row);
      }
      for (int search = 0; search < 200; ++search) {
        const CollectionNode sought = random_address(random);
        const std::vector<std::uint64_t> expected = rows_tested(wanted, nodes, sought);
        ASSERT_EQ(rows_found(index, sought), expected) << size;
        matches += expected.size();
      }
    }
    EXPECT_GT(matches, 1000U);
  }
}

}  // namespace
}  // namespace xmlrox
