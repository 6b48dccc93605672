// The results of tasks as bytes. They pass only between processes of one build with one snapshot.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "join/node_set.hpp"
#include "parallel/team.hpp"
#include "storage/collection.hpp"
#include "xdm/sequence.hpp"

namespace xmlrox {

// A task that fails writes nothing, and what these write is never empty.

void write_count(std::uint64_t count, Team& team);
std::uint64_t read_count(std::string_view bytes);

// Stops at the largest count rather than wrap.
std::uint64_t add_counts(std::uint64_t left, std::uint64_t right);

void write_nodes(const NodeTable& table, Team& team);

// Takes the next set off `bytes`.
NodeSet read_nodes(std::string_view& bytes, const Segment& segment);

// Writes nothing unless each item is a node of the collection or an atomic value other than a
// QName.
void write_items(const Sequence& items, const Collection& collection, Team& team);
void read_items(std::string_view bytes, const Collection& collection, std::vector<Item>& items);

}  // namespace xmlrox
