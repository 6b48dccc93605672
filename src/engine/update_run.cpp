#include "engine/update_run.hpp"

#include "plan/query_plan.hpp"

namespace xmlrox {
namespace {

std::unique_ptr<Rows> run_updating(const Query& query, const Source& source,
                                   const Environment& environment, const RunOptions& options) {
  if (!query.traits().is_updating) {
    fail_update("XUST0002", "this call needs an update, but its query gives a value",
                "Use insert, delete, replace or rename. To get a value, such as that of "
                "\"copy ... return\", call xmlrox.xquery.");
  }
  return query.run(source, environment, options);
}

Sequence all_items(Rows& rows) {
  Sequence items;
  while (rows.next()) {
    items.push_back(rows.item());
  }
  return items;
}

}  // namespace

UpdateRun::UpdateRun(const Query& query, const Source& source, const Environment& environment,
                     const RunOptions& options)
    : rows_(run_updating(query, source, environment, options)),
      updates_(all_items(*rows_), query.plan()->module()) {}

}  // namespace xmlrox
