// The match options of XQuery and XPath Full Text 1.0, with the resources that they name.
#include "syntax/parser.hpp"
#include "xdm/cast.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

bool is_language_tag(std::string_view tag) {
  try {
    cast_text(tag, AtomicType::Language);
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

// ("using" FTMatchOption)*
MatchOptions Parser::parse_match_options() {
  MatchOptions options;
  while (in_.accept("using")) {
    const std::uint32_t offset = in_.next_offset();
    const auto set = [&](auto& option, auto value) {
      if (option) {
        reject("FTST0019", "two match options say the same thing, or the opposite", offset);
      }
      option = std::move(value);
    };
    const bool is_on = !in_.accept("no");
    if (in_.accept("wildcards")) {
      set(options.uses_wildcards, is_on);
    } else if (in_.accept("stemming")) {
      set(options.uses_stems, is_on);
    } else if (in_.accept("thesaurus")) {
      set(options.thesauri, is_on ? parse_thesauri() : std::vector<ThesaurusUse>());
    } else if (in_.accept("stop", "words")) {
      set(options.stop_words, is_on ? parse_stop_words() : std::vector<StopWordList>());
    } else if (!is_on) {
      in_.fail_expected(R"("wildcards", "stemming", "thesaurus" or "stop words")");
    } else if (in_.accept("language")) {
      set(options.language, parse_language());
    } else if (in_.accept("diacritics")) {
      set(options.minds_diacritics, parse_choice("sensitive", "insensitive"));
    } else if (in_.accept("option")) {
      resolve(in_.name());  // none is known
      in_.string_literal();
    } else {
      set(options.letter_case, parse_letter_case());
    }
  }
  return options;
}

LetterCase Parser::parse_letter_case() {
  if (in_.accept("case")) {
    return parse_choice("sensitive", "insensitive") ? LetterCase::Sensitive
                                                    : LetterCase::Insensitive;
  }
  if (!in_.at("lowercase") && !in_.at("uppercase")) {
    in_.fail_expected("a match option");
  }
  return parse_choice("lowercase", "uppercase") ? LetterCase::Lower : LetterCase::Upper;
}

std::string Parser::parse_language() {
  const std::uint32_t offset = in_.next_offset();
  const std::string tag = parse_uri_literal();
  const std::optional<std::string> language = language_of_tag(tag);
  if (!language || !is_language_tag(tag)) {
    reject(is_language_tag(tag) ? "FTST0009" : "XPTY0004",
           quoted_excerpt(tag) + " is not a language code, such as \"en\" or \"de-CH\"", offset);
  }
  return language.value_or("");
}

// A URILiteral. Nothing after a rejection.
std::optional<std::string> Parser::parse_resource_text(std::string_view code) {
  const std::uint32_t offset = in_.next_offset();
  const std::string location = parse_uri_literal();
  module_.reads_resources = true;
  if (options_.resources == nullptr) {
    reject(code, "an immutable call cannot read a resource; use xmlrox.xquery", offset);
    return std::nullopt;
  }
  const std::optional<Resource> found = options_.resources->find_from(prolog_.resource, location);
  if (!found) {
    reject(code, "there is no resource \"" + location + "\"; name one as collection/uri", offset);
    return std::nullopt;
  }
  return options_.resources->read(*found);
}

// Thesaurus | "(" Thesaurus ("," Thesaurus)* ")", where Thesaurus is "default", which is empty, or
// "at" URILiteral ("relationship" StringLiteral)? (FTLiteralRange "levels")?
std::vector<ThesaurusUse> Parser::parse_thesauri() {
  std::vector<ThesaurusUse> uses;
  const bool is_list = in_.accept("(");
  do {
    if (parse_choice("default", "at")) {
      continue;
    }
    const std::uint32_t offset = in_.next_offset();
    ThesaurusUse& use = uses.emplace_back();
    if (const std::optional<std::string> text = parse_resource_text("FTST0018")) {
      try {
        use.thesaurus = std::make_shared<Thesaurus>(*text);
      } catch (const Error& error) {
        if (error.kind != ErrorKind::InvalidDocument) {
          throw;
        }
        reject("FTST0018", "this resource is no thesaurus: " + error.message, offset);
      }
    }
    if (in_.accept("relationship")) {
      use.relationship = in_.string_literal();
    }
    if (in_.at("exactly") || in_.at("at", "least") || in_.at("at", "most") || in_.at("from")) {
      const Bounds levels = parse_range([&] {
        const Item number = in_.at_number() ? in_.number() : Item();
        if (number.is_absent() || !is_integer(number.type())) {
          in_.fail_syntax("the levels of a thesaurus are written as integers");
        }
        return number.integer();
      });
      use.least_levels = levels.least.value_or(use.least_levels);
      use.most_levels = levels.most.value_or(use.most_levels);
      in_.expect("levels");
    }
  } while (is_list && in_.accept(","));
  if (is_list) {
    in_.expect(")");
  }
  return uses;
}

// ("default" | List) (("union" | "except") List)*, where List is "at" URILiteral or
// "(" StringLiteral ("," StringLiteral)* ")"
std::vector<StopWordList> Parser::parse_stop_words() {
  const auto parse_list = [&] {
    auto words = std::make_shared<WordSet>();
    if (parse_choice("at", "(")) {
      add_words(parse_resource_text("FTST0008").value_or(""), *words);
      return words;
    }
    do {
      add_words(in_.string_literal(), *words);
    } while (in_.accept(","));
    in_.expect(")");
    return words;
  };
  std::vector<StopWordList> lists = {{in_.accept("default") ? nullptr : parse_list()}};
  while (in_.at("union") || in_.at("except")) {
    const bool is_exception = parse_choice("except", "union");
    lists.push_back({parse_list(), is_exception});
  }
  return lists;
}

}  // namespace xmlrox
