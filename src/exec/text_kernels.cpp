#include <algorithm>

#include "eval/functions/regex.hpp"
#include "exec/kernels.hpp"
#include "exec/texts.hpp"
#include "xdm/atomize.hpp"
#include "xdm/text.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

// XPath 1.0 takes the first of several nodes, where XQuery raises an error.
bool reads_as_text(const KernelCall& call, std::size_t index) {
  const Column& column = call.arguments[index];
  return (call.is_xpath1() || column.longest_row(call.rows) <= 1) &&
         TextReader::has_only_texts(column, call.rows);
}

// The one string that an argument is for all rows.
std::optional<std::string> constant_string(const KernelCall& call, std::size_t index) {
  const Column& column = call.arguments[index];
  return column.is_constant() && column.size(0) == 1 && TextReader::has_only_texts(column, 1)
             ? std::optional(std::string(TextReader(column)[0]))
             : std::nullopt;
}

// A truth or a count is a scalar.
template <typename ValueOf>
Column column_of(const KernelCall& call, ValueOf value_of) {
  using Value = decltype(value_of(std::size_t{0}));
  if constexpr (std::is_same_v<Value, bool>) {
    return make_scalars(call.rows, AtomicType::Boolean, value_of);
  } else if constexpr (std::is_same_v<Value, std::size_t>) {
    return make_scalars(call.rows, call.is_xpath1() ? AtomicType::Double : AtomicType::Integer,
                        value_of);
  } else {
    return make_column(call.rows, value_of);
  }
}

template <typename Function>
std::optional<Column> map_texts(const KernelCall& call, Function function) {
  if (!reads_as_text(call, 0)) {
    return std::nullopt;
  }
  TextReader texts(call.arguments[0]);
  return column_of(call, [&](std::size_t row) { return function(texts[row]); });
}

template <typename Function>
std::optional<Column> map_text_pairs(const KernelCall& call, Function function) {
  if (call.arguments.size() != 2 || !call.compares_codepoints() || !reads_as_text(call, 0) ||
      !reads_as_text(call, 1)) {
    return std::nullopt;
  }
  TextReader texts(call.arguments[0]);
  TextReader parts(call.arguments[1]);
  std::string part;
  return column_of(call, [&](std::size_t row) {
    if (row == 0 || !parts.column().is_constant()) {
      part = parts[row];
    }
    return function(texts[row], std::string_view(part));
  });
}

std::optional<Column> change_case(const KernelCall& call, bool to_upper) {
  std::string changed;
  return map_texts(call, [&](std::string_view text) {
    changed.resize(text.size());
    unsigned high_bits = 0;
    std::ranges::transform(text, changed.begin(), [&](char byte) {
      high_bits |= static_cast<unsigned char>(byte);
      return static_cast<char>(
          static_cast<unsigned char>(byte - (to_upper ? 'a' : 'A')) < 26 ? byte ^ 0x20 : byte);
    });
    if (high_bits >= 0x80) {
      changed = to_upper ? to_upper_case(text) : to_lower_case(text);
    }
    return Item::from_string(changed);
  });
}

std::optional<Column> take_substring(const KernelCall& call) {
  std::array<std::size_t, 2> numbers = {0, SIZE_MAX};
  for (std::size_t index = 1; index < call.arguments.size(); ++index) {
    const Column& column = call.arguments[index];
    const Item given = column.is_constant() && column.size(0) == 1 ? column.item(0, 0) : Item();
    const double number = is_numeric(given.type()) ? given.number() : 0;
    if (!(number >= 1 && number < UINT32_MAX) || number != std::floor(number)) {
      return std::nullopt;
    }
    numbers.at(index - 1) = static_cast<std::size_t>(number);
  }
  return map_texts(call, [&](std::string_view text) {
    text.remove_prefix(skip_codepoints(text, numbers[0] - 1));
    return Item::from_string(
        numbers[1] >= text.size() ? text : text.substr(0, skip_codepoints(text, numbers[1])));
  });
}

// Null unless the pattern and its flags are the same for all rows.
std::shared_ptr<const Regex> constant_regex(const KernelCall& call) {
  const std::optional<std::string> pattern = constant_string(call, 1);
  const std::optional<std::string> flags =
      call.arguments.size() > 2 ? constant_string(call, 2) : "";
  return pattern && flags ? Regex::compile(*pattern, *flags) : nullptr;
}

std::optional<Column> match_pattern(const KernelCall& call) {
  const std::shared_ptr<const Regex> regex = constant_regex(call);
  return !regex ? std::nullopt : map_texts(call, [&](std::string_view text) {
    return RegexMatcher(*regex, text).next();
  });
}

// Bytes of counts add up many times faster than words of them.
template <typename Holds>
std::size_t count_places(std::size_t begin, std::size_t end, Holds holds) {
  std::size_t count = 0;
  while (begin < end) {
    check_interrupts();
    std::uint8_t own = 0;
    for (const std::size_t stop = std::min(end, begin + 240); begin < stop; ++begin) {
      own += static_cast<std::uint8_t>(holds(begin));
    }
    count += own;
  }
  return count;
}

// Each step from white space to anything else starts a word.
std::size_t count_words(std::string_view text) {
  const auto is_space = [](char byte) { return static_cast<unsigned char>(byte) <= ' '; };
  return (text.empty() || is_space(text[0]) ? 0 : 1) +
         count_places(1, text.size(), [&](std::size_t index) {
           return static_cast<unsigned>(is_space(text[index - 1])) &
                  static_cast<unsigned>(!is_space(text[index]));
         });
}

std::size_t count_tokens(const Regex& separator, std::string_view text) {
  std::size_t tokens = text.empty() ? 0 : 1;
  if (const std::string_view plain = separator.plain_text(); plain.size() == 1) {
    return tokens + count_places(0, text.size(), [text, byte = plain[0]](std::size_t index) {
             return text[index] == byte;
           });
  }
  for (RegexMatcher matcher(separator, text); tokens > 0 && matcher.next();) {
    ++tokens;
  }
  return tokens;
}

// For a reader that needs only their number.
std::optional<Column> count_all_tokens(const KernelCall& call) {
  if (call.arguments.size() == 1) {
    return map_texts(call,
                     [](std::string_view text) { return sequence_of_length(count_words(text)); });
  }
  const std::shared_ptr<const Regex> separator = constant_regex(call);
  return !separator || separator->matches_empty()
             ? std::nullopt
             : map_texts(call, [&](std::string_view text) {
                 return sequence_of_length(count_tokens(*separator, text));
               });
}

std::optional<Column> join_strings(const KernelCall& call) {
  const std::optional<std::string> separator =
      call.arguments.size() > 1 ? constant_string(call, 1) : "";
  return separator ? std::optional(join_members(
                         {call.executor, call.plan, call.arguments.first(1), call.rows, call.need},
                         *separator))
                   : std::nullopt;
}

// Stored nodes have the names of their paths.
std::optional<Column> take_names(const KernelCall& call, bool has_prefix) {
  const Column& column = call.arguments[0];
  if (!column.is_stored() || !reads_as_text(call, 0)) {
    return std::nullopt;
  }
  const NodeSet& nodes = column.nodes();
  std::array<std::pair<PathId, Item>, 256> known;
  return make_column(call.rows, [&](std::size_t row) {
    if (column.size(row) == 0) {
      return Item::from_string("");
    }
    const PathId path = nodes.paths[column.stretch(row).begin];
    auto& [known_path, item] = known.at(path % known.size());
    if (known_path != path || item.is_absent()) {
      const Name& name = nodes.segment->summary().name_of(path);
      item = Item::from_string(has_prefix && !name.prefix.empty() ? name.prefix + ":" + name.local
                                                                  : name.local);
      known_path = path;
    }
    return item;
  });
}

Item text_item(std::string_view text) {
  return Item::from_string(text);
}

}  // namespace

Column join_members(const KernelCall& call, std::string_view separator) {
  std::vector<TextReader> members;
  std::vector<std::uint8_t> is_text;
  for (const Column& member : call.arguments) {
    members.emplace_back(member);
    is_text.push_back(TextReader::has_only_texts(member, call.rows) ? 1 : 0);
  }
  std::string joined;
  std::string scratch;
  return make_column(call.rows, [&](std::size_t row) {
    joined.clear();
    for (std::size_t member = 0; member < members.size(); ++member) {
      TextReader& texts = members[member];
      if (is_text[member] != 0) {
        for_each_index(texts.column().size(row), [&](std::size_t index) {
          joined.append(texts.text(row, index)).append(separator);
        });
        continue;
      }
      for (const Item& atom : texts.atomized(row)) {
        joined.append(string_value(atom, scratch)).append(separator);
      }
    }
    return Item::from_string(std::string_view(joined).substr(0, joined.size() - separator.size()));
  });
}

std::optional<Column> concatenation_kernel(const KernelCall& call) {
  std::vector<TextReader> parts;
  std::vector<bool> is_text;
  for (std::size_t index = 0; index < call.arguments.size(); ++index) {
    is_text.push_back(reads_as_text(call, index));
    if (!is_text.back() && (call.is_xpath1() || call.arguments[index].longest_row(call.rows) > 1)) {
      return std::nullopt;
    }
    parts.emplace_back(call.arguments[index]);
  }
  std::string joined;
  std::string scratch;
  return make_column(call.rows, [&](std::size_t row) {
    joined.clear();
    for (std::size_t index = 0; index < parts.size(); ++index) {
      if (is_text[index]) {
        joined += parts[index][row];
      } else if (const Item atom = atomize_optional(call.arguments[index].value(row),
                                                    "a part of a concatenation");
                 !atom.is_absent()) {
        joined += string_value(atom, scratch);
      }
    }
    return Item::from_string(joined);
  });
}

std::optional<Column> text_kernel(const KernelCall& call) {
  using Text = std::string_view;
  if (call.arguments.empty()) {
    return std::nullopt;
  }
  switch (const Fn function = call.plan.expr->function_id(); function) {
    case Fn::String:
      return map_texts(call, text_item);
    case Fn::StringLength:
      return map_texts(call, [&](Text text) { return count_codepoints(text); });
    case Fn::NormalizeSpace:
      return map_texts(call, [](Text text) { return text_item(collapse_space(text)); });
    case Fn::UpperCase:
    case Fn::LowerCase:
      return change_case(call, function == Fn::UpperCase);
    case Fn::Substring:
      return take_substring(call);
    case Fn::Contains:
      return map_text_pairs(
          call, [](Text text, Text part) { return find_bytes(text, part) != Text::npos; });
    case Fn::StartsWith:
      return map_text_pairs(call, [](Text text, Text part) {
        return part.empty() || (text.starts_with(part[0]) && text.starts_with(part));
      });
    case Fn::EndsWith:
      return map_text_pairs(call, [](Text text, Text part) { return text.ends_with(part); });
    case Fn::SubstringBefore:
    case Fn::SubstringAfter:
      return map_text_pairs(call, [&](Text text, Text part) {
        const std::size_t place = find_bytes(text, part);
        if (place == Text::npos) {
          return text_item({});
        }
        return text_item(function == Fn::SubstringBefore ? text.substr(0, place)
                                                         : text.substr(place + part.size()));
      });
    case Fn::Matches:
      return match_pattern(call);
    case Fn::Tokenize:
      return wants_items(call.need) ? std::nullopt : count_all_tokens(call);
    case Fn::Concat:
      return concatenation_kernel(call);
    case Fn::StringJoin:
      return join_strings(call);
    case Fn::Name:
    case Fn::LocalName:
      return take_names(call, function == Fn::Name);
    default:
      return std::nullopt;
  }
}

}  // namespace xmlrox
