// The rows of `xpath`, `xquery`, `rows`, `nodes` and of joins between them, as SQL values. The
// functions and the custom scan share these.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/join_query.hpp"
#include "pathindex/value_filter.hpp"
#include "pg/call/signature.hpp"
#include "pg/node_value.hpp"

namespace xmlrox::pg {

struct RowFilters {
  // A reader enforces these exactly as SQL's = and = ANY would.
  std::optional<ValueList> values;
  std::optional<ValueList> uris;
  std::optional<std::string> name;
  std::optional<NodeValue> node;

  pathindex::ColumnFilters columns;  // it may pass over the rows that fail these
};

// One call. No argument is null.
struct ReaderInput {
  const NullableDatum* arguments = nullptr;
  RowFilters filters;
};

struct ColumnType {
  Oid type;
  int32 modifier;
  NameData name;
};

class Reader {
 public:
  virtual ~Reader() = default;

  // Begins again, with one input for each call that it reads. The arguments need not outlive it.
  virtual void start(std::span<const ReaderInput> inputs, const RunOptions& options) = 0;

  virtual bool next() = 0;

  // Of the current row, in the current memory context. Columns count from zero.
  virtual NullableDatum column(int member, int column) = 0;

  // Instead of `next`.
  virtual std::uint64_t count() = 0;

  // Ends the current run, and lets go of what that holds.
  virtual void stop() {}

  // After the last run of a statement that has not failed.
  virtual void finish_statement() {}

  // What all its runs did; they must have had RunOptions::analyze. It ends the current one.
  virtual std::vector<PlanNote> explain() = 0;

 protected:
  std::uint64_t count_by_reading() {
    std::uint64_t rows = 0;
    for (; next(); ++rows) {
      check_interrupts();
    }
    return rows;
  }
};

// `columns` are those that a call of `rows` declares.
std::unique_ptr<Reader> make_reader(Signature signature, std::span<const ColumnType> columns);

struct JoinedCall {
  Signature signature;
  std::string label;
  std::optional<std::size_t> context;     // the earlier call whose node is its source
  std::function<bool(StoredNode)> keeps;  // as in JoinMember
};

std::unique_ptr<Reader> make_join_reader(const std::vector<JoinedCall>& calls,
                                         std::vector<JoinCondition> conditions);

}  // namespace xmlrox::pg
