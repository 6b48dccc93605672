#include "eval/functions/regex.hpp"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <algorithm>
#include <array>
#include <exception>
#include <utility>

#include "base/error.hpp"
#include "base/host.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kKeptRegexes = 32;
constexpr std::size_t kMaxPatternBytes = std::size_t{1} << 16U;
constexpr std::size_t kBacktrackingBytes = std::size_t{64} << 20U;
constexpr std::uint32_t kMaxBacktrackingSteps = 1'000'000'000;

template <typename T>
using PcreOwned = std::unique_ptr<T, void (*)(T*)>;

[[noreturn]] void fail_for_pcre_memory() {
  fail(ErrorKind::OutOfMemory, "out of memory for a regular expression",
       "The cause may be xmlrox.max_query_memory.");
}

template <typename T>
PcreOwned<T> own_pcre(T* object, void (*release)(T*)) {
  if (object == nullptr) {
    fail_for_pcre_memory();
  }
  return {object, release};
}

// Charges the frames of a match to the query. What is made with it keeps a copy.
PcreOwned<pcre2_general_context> charged_allocator() {
  return own_pcre(pcre2_general_context_create(
                      [](PCRE2_SIZE bytes, void*) { return ::operator new(bytes, std::nothrow); },
                      [](void* block, void*) { ::operator delete(block); }, nullptr),
                  pcre2_general_context_free);
}

// What all matches share. The translation puts a callout wherever a match can loop, and the
// callout checks for interrupts; an exception waits here, since none may pass through PCRE2.
struct MatchSettings {
  MatchSettings() {
    pcre2_set_callout(context.get(), &MatchSettings::on_callout, this);
    pcre2_set_match_limit(context.get(), kMaxBacktrackingSteps);
    pcre2_set_heap_limit(context.get(), kBacktrackingBytes >> 10U);
    pcre2_jit_stack_assign(context.get(), nullptr, stack.get());
  }

  static int on_callout(pcre2_callout_block* /*block*/, void* settings) {
    try {
      check_interrupts();
      return 0;
    } catch (...) {
      static_cast<MatchSettings*>(settings)->interruption = std::current_exception();
      return PCRE2_ERROR_CALLOUT;
    }
  }

  PcreOwned<pcre2_match_context> context =
      own_pcre(pcre2_match_context_create(charged_allocator().get()), pcre2_match_context_free);
  // Null where there is no just-in-time compiler.
  PcreOwned<pcre2_jit_stack> stack = {
      pcre2_jit_stack_create(std::size_t{32} << 10U, kBacktrackingBytes, nullptr),
      pcre2_jit_stack_free};
  std::exception_ptr interruption;
};

[[noreturn]] void fail_in_pcre(int code) {
  if (code == PCRE2_ERROR_NOMEMORY) {
    fail_for_pcre_memory();
  }
  std::array<PCRE2_UCHAR, 160> text = {};
  pcre2_get_error_message(code, text.data(), text.size());
  fail_query("XPDY0130", std::string("a regular expression cannot be run: ") +
                             reinterpret_cast<const char*>(text.data()));
}

RegexFlags parse_regex_flags(std::string_view letters) {
  if (letters.find_first_not_of("smixq") != std::string_view::npos) {
    fail_query("FORX0001", quoted_excerpt(letters) + " are not regular expression flags");
  }
  const auto has = [letters](char letter) {
    return letters.find(letter) != std::string_view::npos;
  };
  return {has('s'), has('m'), has('i'), has('x'), has('q')};
}

PcreOwned<pcre2_code> compile_pcre(std::string_view pattern, const RegexFlags& flags) {
  const std::uint32_t options =
      PCRE2_UTF | PCRE2_MATCH_UNSET_BACKREF | (flags.multiline ? PCRE2_MULTILINE : 0);
  int error = 0;
  PCRE2_SIZE offset = 0;
  PcreOwned<pcre2_code> code(pcre2_compile(reinterpret_cast<PCRE2_SPTR>(pattern.data()),
                                           pattern.size(), options, &error, &offset, nullptr),
                             pcre2_code_free);
  if (!code) {
    fail_in_pcre(error);
  }
  // If this fails, the interpreter runs the pattern.
  pcre2_jit_compile(code.get(), PCRE2_JIT_COMPLETE);
  return code;
}

}  // namespace

struct Regex::Program {
  explicit Program(PcreOwned<pcre2_code> compiled)
      : code(std::move(compiled)),
        groups(own_pcre(pcre2_match_data_create_from_pattern(code.get(), charged_allocator().get()),
                        pcre2_match_data_free)) {}

  PcreOwned<pcre2_code> code;
  PcreOwned<pcre2_match_data> groups;
};

std::shared_ptr<const Regex> Regex::compile(std::string_view pattern, std::string_view flags) {
  struct Kept {
    std::string pattern;
    std::string flags;
    std::shared_ptr<const Regex> regex;
  };
  static std::vector<Kept> recent;  // the last used comes first

  auto found = std::ranges::find_if(
      recent, [&](const Kept& kept) { return kept.pattern == pattern && kept.flags == flags; });
  if (found == recent.end()) {
    if (pattern.size() + flags.size() > kMaxPatternBytes) {
      fail_in_pcre(PCRE2_ERROR_PATTERN_TOO_LARGE);
    }
    auto regex = std::make_shared<const Regex>(pattern, parse_regex_flags(flags));
    recent.resize(std::min(recent.size(), kKeptRegexes - 1));
    found =
        recent.insert(recent.end(), {std::string(pattern), std::string(flags), std::move(regex)});
  }
  std::rotate(recent.begin(), found, found + 1);
  return recent.front().regex;
}

Regex::Regex(std::string_view pattern, const RegexFlags& flags) : is_literal_(flags.is_literal) {
  TranslatedRegex translated = translate_regex(pattern, flags);
  parent_groups_ = std::move(translated.parent_groups);
  program_ = std::make_unique<Program>(compile_pcre(translated.pattern, flags));
  if (!flags.ignores_case && !flags.ignores_space &&
      (flags.is_literal || pattern.find_first_of(".\\?*+{}()|[]^$") == std::string_view::npos)) {
    plain_text_ = pattern;
  }
  matches_empty_ = RegexMatcher(*this, "").next();
}

Regex::~Regex() = default;

bool RegexMatcher::next() {
  static MatchSettings settings;
  check_interrupts();
  if (const std::string_view plain = regex_.plain_text_; !plain.empty()) {
    const std::size_t place = find_bytes(text_.substr(offset_), plain);
    skipped_ = text_.substr(offset_, place);
    if (place != std::string_view::npos) {
      matched_ = text_.substr(offset_ + place, plain.size());
      offset_ += place + plain.size();
    }
    return place != std::string_view::npos;
  }
  const Regex::Program& program = *regex_.program_;
  // PCRE2's own check goes byte by byte, and takes longer than most searches.
  const std::uint32_t options = (has_matched_ || is_valid_utf8(text_) ? PCRE2_NO_UTF_CHECK : 0) |
                                (has_matched_ ? PCRE2_NOTEMPTY_ATSTART : 0);
  const int result =
      pcre2_match(program.code.get(), reinterpret_cast<PCRE2_SPTR>(text_.data()), text_.size(),
                  offset_, options, program.groups.get(), settings.context.get());
  if (settings.interruption) {
    std::rethrow_exception(std::exchange(settings.interruption, nullptr));
  }
  if (result == PCRE2_ERROR_NOMATCH) {
    skipped_ = text_.substr(offset_);
    return false;
  }
  if (result < 0) {
    fail_in_pcre(result);
  }
  const PCRE2_SIZE* bounds = pcre2_get_ovector_pointer(program.groups.get());
  skipped_ = text_.substr(offset_, bounds[0] - offset_);
  matched_ = text_.substr(bounds[0], bounds[1] - bounds[0]);
  offset_ = bounds[1];
  has_matched_ = true;
  return true;
}

std::optional<std::string_view> RegexMatcher::group(std::size_t number) const {
  if (number == 0) {
    return matched_;
  }
  const PCRE2_SIZE* bounds = pcre2_get_ovector_pointer(regex_.program_->groups.get());
  if (number > regex_.group_count() || bounds[2 * number] == PCRE2_UNSET) {
    return std::nullopt;
  }
  return text_.substr(bounds[2 * number], bounds[2 * number + 1] - bounds[2 * number]);
}

}  // namespace xmlrox
