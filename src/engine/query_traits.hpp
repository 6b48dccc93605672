// What a host needs to know of a query, beside its rows.
#pragma once

#include <string>
#include <vector>

#include "syntax/module.hpp"

namespace xmlrox {

struct QueryTraits {
  explicit QueryTraits(const Module& module);

  // Whether every item is a node of the document that the query runs on.
  bool stays_in_document() const { return only_nodes && !constructs && !reads_collections; }

  Language language;
  bool is_updating;
  bool reads_resources;
  bool only_nodes;
  bool constructs;
  bool has_item_for_each_document;  // an atomic one that depends on the document
  bool uses_position;
  bool uses_size;
  bool has_prolog_of_focus;
  bool reads_collections = false;
  bool may_reach_document_node;  // from below, other than by `/`

  // The first that it calls whose result the arguments and the source do not decide. May be empty.
  std::string unstable_function;

  // In XPath 1.0: the operands of <, <=, > and >=, which compare as numbers.
  std::vector<std::string> ordered_strings;
  std::vector<std::string> ordered_variables;  // by their names in the environment
};

}  // namespace xmlrox
