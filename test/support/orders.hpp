// A small shop for the tests of plans. Some of its values are missing, repeated or not of their
// type.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/query.hpp"
#include "support/random_xml.hpp"

namespace xmlrox::test {

// <order id="o7" date=".." total=".." status=".."><name/><city/><line
// sku=".."><qty/><price/></line>... `dirt` is the percentage of values that are spoilt. Only `note`
// is of mixed type without it.
std::vector<std::string> order_documents(Random& random, std::size_t orders, std::size_t dirt = 0);

// Reports, look-ups and joins over those documents.
std::string random_order_query(Random& random);

}  // namespace xmlrox::test
