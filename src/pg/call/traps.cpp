#include "pg/call/traps.hpp"

#include <set>

#include "pg/guard.hpp"
#include "xdm/cast.hpp"
#include "xdm/text.hpp"

extern "C" {
#include "access/parallel.h"
#include "access/xact.h"
}

namespace xmlrox::pg {
namespace {

void warn_once(const std::string& message, std::string_view hint, std::string_view detail) {
  static auto& sent = *new std::set<std::string>();
  static TimestampTz sent_in_statement = 0;
  if (sent_in_statement != GetCurrentStatementStartTimestamp()) {
    sent_in_statement = GetCurrentStatementStartTimestamp();
    sent.clear();
  }
  if (!IsParallelWorker() && sent.insert(std::string(hint)).second) {
    report(WARNING, ERRCODE_WARNING, message, hint, detail);
  }
}

void warn_unless_number(std::string_view text) {
  if (!parse_double(text)) {
    warn_once("an order comparison with " + quoted_excerpt(text) + " is never true in XPath 1.0",
              "Give it a type, as in d >= xs:date(\"2024-03-01\"), or compare strings with lt, le, "
              "gt and ge.",
              "XPath 1.0 compares numbers with <, <=, > and >=, and this text is not one.");
  }
}

bool has_several_documents(const Collection& collection) {
  if (collection.may_have_many_deleted() && collection.segment_count() > 0 &&
      collection.facts(0).documents > 1) {
    return true;  // nearly always, and too slow to be sure of
  }
  int documents = 0;
  for (std::size_t index = 0; index < collection.segment_count() && documents < 2; ++index) {
    for (const PreRange& live : collection.live_ranges(index)) {
      documents += collection.segment(index).node(live.first).last < live.last ? 2 : 1;
      if (documents >= 2) {
        break;
      }
    }
  }
  return documents >= 2;
}

}  // namespace

void warn_of_ordered_text(const Query& query, const Environment& environment) {
  std::ranges::for_each(query.traits().ordered_strings, warn_unless_number);
  for (const std::string& name : query.traits().ordered_variables) {
    const auto variable = environment.variables.find(name);
    if (variable != environment.variables.end() && variable->second.size() == 1) {
      if (const Item value = variable->second.front(); is_string(value.type())) {
        warn_unless_number(value.string());
      }
    }
  }
}

void warn_of_first_document(const Query& query, const Collection& collection) {
  if (query.traits().has_item_for_each_document && has_several_documents(collection)) {
    warn_once(
        "the result is for the first document of collection \"" + collection.name() + "\" alone",
        "Use xmlrox.xquery for all documents together, or xmlrox.xpath for a row for each.",
        "A path runs on each document, and this call returns the first item.");
  }
}

void warn_of_null_node(std::string_view alias) {
  warn_once("a call on " + std::string(alias) + ".node finds nothing, since that is always null",
            "Use xmlrox.nodes(source, path), which gives each match as a value for the next call.",
            "Only the nodes of a collection have an address, and these are of a value.");
}

}  // namespace xmlrox::pg
