// xmlrox.path_details, infer_tables, create_tables and node_id.
#include "pg/node_value.hpp"
#include "pg/options.hpp"
#include "pg/reader/fields.hpp"
#include "pg/result_rows.hpp"
#include "pg/store/arguments.hpp"
#include "pg/tables/table_creator.hpp"
#include "pg/tables/table_query.hpp"
#include "storage/step.hpp"

extern "C" {
#include "access/xact.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {
namespace {

struct TableOptions {
  bool makes_views = false;
  bool merges_versions = true;
};

TableOptions read_table_options(Datum json) {
  TableOptions options;
  for_each_option(json, "table", [&](const Option& option) {
    if (option.name == "views") {
      options.makes_views = option.boolean();
    } else if (option.name == "merge_versions") {
      options.merges_versions = option.boolean();
    } else {
      option.refuse_name("views and merge_versions");
    }
  });
  return options;
}

Survey survey_named_collection(FunctionCallInfo fcinfo, bool merges_versions,
                               NoticeClock& notices) {
  const std::unique_ptr<StoredCollection> stored =
      StoredCollection::open(named_collection(fcinfo, Access::Read));
  return survey_collection(stored->collection(), merges_versions,
                           [&](std::int64_t read, std::int64_t all) {
                             notices.report_if_due([&] {
                               return "surveying: " + std::to_string(read) + " of " +
                                      std::to_string(all) + " documents read";
                             });
                           });
}

NullableDatum count_datum(std::int64_t count, bool is_known = true) {
  return {Int64GetDatum(count), !is_known};
}

std::vector<NullableDatum> details_row(std::string_view text, const SurveyPath& path,
                                       const SurveyPath& parent) {
  const ValueProfile& values = path.values;
  const bool has_values = values.values() > 0;
  const std::int64_t fewest = std::min(path.fewest_in_earlier_parent, path.in_last_parent);
  const CellType type = path.is_ever_mixed ? CellType::Document : values.type();
  return {not_null(make_text(text)),
          count_datum(path.nodes),
          count_datum(path.documents),
          count_datum(path.parents < parent.nodes ? 0 : fewest),
          count_datum(path.most_in_parent),
          {make_text(sql_name(type)), values.values() == values.blanks() && !path.is_ever_mixed},
          count_datum(static_cast<std::int64_t>(values.shortest()), has_values),
          count_datum(static_cast<std::int64_t>(values.longest()), has_values),
          count_datum(values.blanks(), has_values),
          {make_varlena(call_pg([&] { return printable(values.example()); })),
           values.example().empty()}};
}

void add_details_below(const Survey& survey, PathId parent, std::string& text, ResultRows& rows) {
  check_stack();
  const std::size_t parent_length = text.size();
  for (const PathId id : survey.children_of(parent)) {
    check_interrupts();
    const SurveyPath& path = survey.paths()[id];
    text.append("/").append(describe(NodeTest{path.kind, path.name.uri, path.name.local}));
    rows.add([&] { return details_row(text, path, survey.paths()[parent]); });
    add_details_below(survey, id, text, rows);
    text.resize(parent_length);
  }
}

NullableDatum parent_name(const std::vector<TableDesign>& tables, const TableDesign& table) {
  return table.parent ? not_null(make_text(tables[*table.parent].name)) : kNullDatum;
}

}  // namespace

XMLROX_FUNCTION(xmlrox_path_details) {
  NoticeClock notices;
  const Survey survey = survey_named_collection(fcinfo, false, notices);
  ResultRows rows(fcinfo);
  std::string text;
  add_details_below(survey, kDocumentPath, text, rows);
  return 0;
}

XMLROX_FUNCTION(xmlrox_infer_tables) {
  const TableOptions options = read_table_options(PG_GETARG_DATUM(1));
  NoticeClock notices;
  const std::vector<TableDesign> tables =
      design_tables(survey_named_collection(fcinfo, options.merges_versions, notices));
  const std::string_view collection = utf8_of(PG_GETARG_DATUM(0));
  ResultRows rows(fcinfo);
  for (const TableDesign& table : tables) {
    rows.add([&] {
      return std::array{not_null(make_text(table.name)), parent_name(tables, table),
                        not_null(make_text(table_query(collection, table)))};
    });
  }
  return 0;
}

// One snapshot serves the survey and every table, so the types and the keys hold.
XMLROX_FUNCTION(xmlrox_create_tables) {
  refuse_null_arguments(fcinfo, {"collection", "schema", "options"});
  const TableOptions options = read_table_options(PG_GETARG_DATUM(2));
  const std::string collection(utf8_of(PG_GETARG_DATUM(0)));
  ResultRows rows(fcinfo);
  call_pg([] {
    CommandCounterIncrement();
    PushCopiedSnapshot(GetTransactionSnapshot());
  });
  NoticeClock notices;
  const std::vector<TableDesign> tables =
      design_tables(survey_named_collection(fcinfo, options.merges_versions, notices));
  if (tables.empty()) {
    report(WARNING, ERRCODE_WARNING, "collection \"" + collection + "\" has no documents");
  }
  const std::vector<std::int64_t> counts =
      TableCreator(collection, std::string(utf8_of(PG_GETARG_DATUM(1))), notices)
          .create(tables, options.makes_views);
  call_pg([] { PopActiveSnapshot(); });
  for (std::size_t index = 0; index < tables.size(); ++index) {
    rows.add([&] {
      return std::array{not_null(make_text(tables[index].name)), parent_name(tables, tables[index]),
                        count_datum(counts[index], !options.makes_views)};
    });
  }
  return 0;
}

// In decimal, the document's id and then the ten digits of the node's rank.
XMLROX_FUNCTION(xmlrox_node_id) {
  constexpr std::int64_t kRanks = 10'000'000'000;
  const NodeAddress address = node_of(PG_GETARG_DATUM(0)).address();
  if (address.document >= INT64_MAX / kRanks) {
    fail_sql(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE,
             "document " + std::to_string(address.document) + " has too high an id for node_id",
             "Copy the documents into a new collection.");
  }
  return Int64GetDatum(address.document * kRanks + address.pre);
}

}  // namespace xmlrox::pg
