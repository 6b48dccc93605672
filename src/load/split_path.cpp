#include "load/split_path.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "base/error.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

bool skip_token(std::string_view& text, std::string_view token) {
  text = trim_space(text);
  const bool is_there = text.starts_with(token);
  text.remove_prefix(is_there ? token.size() : 0);
  return is_there;
}

// Leaves `part` empty for `*`. False if there is neither that nor a name.
bool read_name_part(std::string_view& text, std::optional<std::string>& part) {
  if (skip_token(text, "*")) {
    return true;
  }
  part = text.substr(0, text.find_first_of("/|: \t\r\n"));
  text.remove_prefix(part->size());
  return is_ncname(*part);
}

}  // namespace

SplitPath::SplitPath(std::string_view text) {
  std::string_view rest = text;
  bool is_sound = true;
  do {
    if (steps_.size() < std::numeric_limits<Steps>::digits) {
      first_steps_ |= Steps{1} << steps_.size();
    }
    do {
      is_sound = read_step(rest);
    } while (is_sound && trim_space(rest).starts_with('/'));
    steps_.back().is_last = true;
  } while (is_sound && skip_token(rest, "|"));
  if (!is_sound || !rest.empty()) {
    fail(ErrorKind::InvalidArgument,
         "the split option " + quoted_excerpt(text) + " is not a path of names",
         "Write it as /feed/record, /feed/* or //record, without predicates or attributes.");
  }
}

bool SplitPath::read_step(std::string_view& text) {
  if (steps_.size() == std::numeric_limits<Steps>::digits) {
    fail(ErrorKind::LimitExceeded,
         "the split option has more than " + std::to_string(steps_.size()) + " steps");
  }
  Step& step = steps_.emplace_back();
  step.is_at_any_depth = skip_token(text, "//");
  if (!step.is_at_any_depth && !skip_token(text, "/")) {
    return false;
  }
  if (skip_token(text, "Q{")) {
    step.uri = text.substr(0, text.find('}'));
    text.remove_prefix(step.uri->size());
    return skip_token(text, "}") && read_name_part(text, step.local);
  }
  if (!read_name_part(text, step.local)) {
    return false;
  }
  if (skip_token(text, ":")) {
    step.prefix.swap(step.local);
    return read_name_part(text, step.local);
  }
  return true;
}

std::optional<SplitPath::Steps> SplitPath::steps_below(Steps possible,
                                                       const NameView& element) const {
  const auto allows = [](const std::optional<std::string>& wanted, std::string_view part) {
    return !wanted || *wanted == part;
  };
  Steps below = 0;
  for (; possible != 0; possible &= possible - 1) {
    const int index = std::countr_zero(possible);
    const Step& step = steps_[index];
    below |= step.is_at_any_depth ? Steps{1} << index : 0;
    if (allows(step.local, element.local) && allows(step.prefix, element.prefix) &&
        allows(step.uri, element.uri)) {
      if (step.is_last) {
        return std::nullopt;
      }
      below |= Steps{2} << index;
    }
  }
  return below;
}

}  // namespace xmlrox
