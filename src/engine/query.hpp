// The way into the core for a host: compile a query, then read its rows.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/plan_note.hpp"
#include "base/settings.hpp"
#include "engine/query_traits.hpp"
#include "eval/environment.hpp"
#include "storage/collection.hpp"
#include "syntax/compile.hpp"
#include "xdm/item.hpp"

namespace xmlrox {

class Column;
class QueryPlan;
struct Estimate;
class Team;

// Part of a collection, one node (stored or in memory), or nothing for an XQuery without a source.
struct Source {
  const Collection* collection = nullptr;
  std::optional<DocumentId> only_document;  // of `collection`
  std::optional<Node> node;

  // Of `node` among the rows of a table.
  std::size_t position = 1;
  std::size_t size = 1;
};

// Ascending.
using ValueList = std::vector<std::string>;

inline bool is_among(std::string_view value, const ValueList& values) {
  return std::binary_search(values.begin(), values.end(), value);
}

struct RunOptions {
  Settings settings;
  bool analyze = false;           // gather the counts and times that `explain` shows
  bool wants_first_rows = false;  // the reader may stop early, so work in growing batches

  // The reader calls `serialize` once on every row and nothing else, so a constructed result may
  // be written without being built.
  bool only_serializes = false;

  // Keep only the items with one of these string values. Stored nodes are found by the value index.
  std::optional<ValueList> values;

  // The processes that share the run; see parallel/team_rows.hpp. Null when there is one.
  Team* team = nullptr;
};

// Reads the items of one run, in order. The source and the environment must outlive it.
class Rows {
 public:
  virtual ~Rows() = default;

  virtual bool next() = 0;

  // Of the current row; the view is valid until the next call on these rows.
  virtual Item item() = 0;
  virtual std::string_view value() = 0;
  virtual std::optional<StoredNode> stored_node() = 0;
  virtual std::optional<NodeAddress> address() = 0;

  // Appends the current row as XML content.
  virtual void serialize(std::string& out) = 0;

  // Where the current row is among others that are at hand, if the rows come in pieces.
  struct Upcoming {
    const Column* items;
    std::size_t row;
    std::size_t index;
    std::uint64_t piece;  // counts them
  };
  virtual std::optional<Upcoming> upcoming() { return std::nullopt; }

  // Moves on by so many of those.
  virtual void skip(std::size_t rows) {
    while (rows-- > 0 && next()) {
    }
  }

  // Instead of `next`: the number of rows, often without producing them.
  virtual std::uint64_t count() = 0;

  // Adds what has run so far to `notes`, summing with the same steps of earlier runs.
  virtual void explain(std::vector<PlanNote>& notes) const = 0;
};

// Immutable and independent of any data, so a host may keep it between calls.
class Query {
 public:
  virtual ~Query() = default;

  static std::shared_ptr<const Query> compile(std::string_view text, const CompileOptions& options);

  virtual const QueryTraits& traits() const = 0;

  // A path runs once for each document of a collection, any other query once.
  virtual std::unique_ptr<Rows> run(const Source& source, const Environment& environment,
                                    const RunOptions& options) const = 0;

  // XPath's effective boolean value, true if it is true for any document.
  virtual bool exists(const Source& source, const Environment& environment,
                      const RunOptions& options) const = 0;

  // The first node in the tree of the source's node, or kNoPre, if a short walk can find it.
  virtual std::optional<Pre> walk_to_first(const Source& source,
                                           const RunOptions& options) const = 0;

  // Whether walking a tree for it may take much longer than making lists of the tree's nodes.
  virtual bool is_slow_to_walk() const = 0;

  // True for a path that yields stored nodes only, so that it can be a member of a JoinQuery.
  virtual bool is_joinable() const = 0;

  virtual const std::shared_ptr<const QueryPlan>& plan(const Settings& settings = {}) const = 0;

  // From summaries and statistics alone; see estimate/estimate.hpp.
  virtual Estimate estimate(const Collection* source, const Environment& environment) const = 0;
  virtual Estimate estimate_for_each(const Estimate& contexts,
                                     const Environment& environment) const = 0;

  // The plan as far as it is known before it runs.
  virtual std::vector<PlanNote> describe(const Settings& settings) const = 0;
};

}  // namespace xmlrox
