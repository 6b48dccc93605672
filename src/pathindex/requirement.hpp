// What a document must have for a path to find anything in it. This is a necessary condition and
// not a sufficient one: it has no negation, and leaves out whatever it does not understand.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "pathindex/key.hpp"
#include "pathindex/route.hpp"
#include "pathindex/value_filter.hpp"

namespace xmlrox::pathindex {

// The number_codes that satisfy a comparison.
struct NumberRange {
  CodeRange exact;
  CodeRange rough;  // for Precision::Rough; takes in `exact`
};

// How closely the nodes are related that several ranges speak of.
enum class Kinship : std::uint8_t { Same, Siblings, Any };

struct Requirement {
  enum class Kind : std::uint8_t {
    All,     // of `parts`, so true if there are none
    Any,     // of `parts`, so false if there are none
    Exists,  // a node on `route`
    String,  // one whose value is `text`
    Number,  // for each of `ranges`, one whose value is in it
    Text,    // for each of `intervals`, one whose value is in it
  };

  static Requirement always() { return {}; }
  static Requirement all_of(std::vector<Requirement> parts);
  static Requirement any_of(std::vector<Requirement> parts);
  static Requirement exists(Route route);

  bool is_always() const { return kind == Kind::All && parts.empty(); }

  Kind kind = Kind::All;
  std::vector<Requirement> parts;
  Route route;
  bool is_of_text = false;  // the value is that of a text child of the node
  std::string text;
  std::vector<NumberRange> ranges;
  std::vector<Interval> intervals;
  bool takes_other_spellings = false;  // of a number, or of a date in `intervals`
  Kinship kinship = Kinship::Any;
};

}  // namespace xmlrox::pathindex
