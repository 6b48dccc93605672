// What `make fuzz` runs. A target takes any bytes, and throws only when it has found a fault.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace xmlrox::fuzz {

// A query, in both languages: if the plain evaluator has an answer, the optimizer must give it.
void run_query(std::string_view text);
std::vector<std::string> query_seeds();

// Edits to the rows of a collection, which is then read in every way.
void run_blocks(std::string_view edits);
std::vector<std::string> blocks_seeds();

// The text of an xmlrox.node, which is then looked up and navigated from.
void run_node(std::string_view text);
std::vector<std::string> node_seeds();

// A file: if it loads, it must verify, and come back as it does from a tree in memory.
void run_document(std::string_view bytes);
std::vector<std::string> document_seeds();

// A file, read with repair and split: what is sound stays as it is, and a pause changes nothing.
void run_reader(std::string_view bytes);
std::vector<std::string> reader_seeds();

// The stored bytes of an xmlrox.doc, which are then read in every way.
void run_packed(std::string_view bytes);
std::vector<std::string> packed_seeds();

struct Target {
  std::string_view name;
  void (*run)(std::string_view);
  std::vector<std::string> (*seeds)();
};

inline constexpr auto kTargets = std::to_array<Target>({
    {"query", run_query, query_seeds},
    {"blocks", run_blocks, blocks_seeds},
    {"node", run_node, node_seeds},
    {"document", run_document, document_seeds},
    {"reader", run_reader, reader_seeds},
    {"packed", run_packed, packed_seeds},
});

}  // namespace xmlrox::fuzz
