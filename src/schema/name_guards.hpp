// Most rules of a large set are about elements that a given document does not have. A guard tells
// from the document's names alone that an expression need not be evaluated.
#pragma once

#include <map>
#include <unordered_map>

#include "storage/tree.hpp"
#include "syntax/module.hpp"

namespace xmlrox::schematron {

class NameGuards {
 public:
  using Guard = std::uint32_t;

  // Which of the names, and of the pairs of a parent and a child, a document has.
  using Features = std::vector<bool>;

  // Holds only if the effective boolean value is `truth`, from any node of the document.
  Guard add(const Module& expression, bool truth);

  Features features_of(const Tree& document) const;
  bool holds(Guard guard, const Features& features) const;

 private:
  class Builder;

  // In prefix order, and all in one array, since a thousand are read for each document.
  struct Term {
    enum class Kind : std::uint8_t { Absent, Any, All } kind;
    std::uint32_t value;  // the feature, or the end of its operands
  };

  std::vector<Term> terms_;
  std::map<std::tuple<std::string, std::string, NodeKind>, std::uint32_t, std::less<>> names_;
  std::unordered_map<std::uint64_t, std::uint32_t> pairs_;  // by their two names
  std::uint32_t feature_count_ = 0;
};

}  // namespace xmlrox::schematron
