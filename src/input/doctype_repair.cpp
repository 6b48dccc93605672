#include "input/doctype_repair.hpp"

#include "base/host.hpp"
#include "input/xml_text.hpp"

namespace xmlrox {
namespace {

constexpr std::string_view kEntityOpen = "<!ENTITY";
constexpr std::size_t kNowhere = std::string_view::npos;

class DoctypeScanner {
 public:
  DoctypeScanner(std::string_view text, bool is_all_there)
      : text_(text), is_all_there_(is_all_there) {}

  std::optional<DoctypeText> scan() {
    at_ = end_of_markup(0, "[<>");
    if (at_ == kNowhere) {
      return std::nullopt;
    }
    if (text_[at_] != '[') {
      return ending_at(text_[at_] == '>' ? at_ + 1 : at_);
    }
    while (at_ != kNowhere && (at_ = text_.find_first_of("<]", at_)) != kNowhere) {
      check_interrupts();
      const std::string_view rest = text_.substr(at_);
      if (begins_with_start_tag(rest)) {
        return ending_at(at_);
      }
      if (const std::string_view after = without_leading_space(rest.substr(1));
          rest.front() == ']' && after.starts_with('>')) {
        return ending_at(text_.size() - after.size() + 1);
      }
      pass_markup(rest);
    }
    return std::nullopt;
  }

 private:
  DoctypeText ending_at(std::size_t end) { return {text_.substr(0, end), std::move(kept_)}; }

  void pass_markup(std::string_view rest) {
    if (rest.starts_with("<!--")) {
      at_ = text_.find("-->", at_);
    } else if (rest.starts_with("<?")) {
      at_ = text_.find("?>", at_);
    } else if (rest.starts_with("<!")) {
      const std::size_t end = end_of_markup(at_, "<>");
      if (end != kNowhere && text_[end] == '>' &&
          (rest.starts_with("<!ATTLIST") || rest.starts_with(kEntityOpen))) {
        kept_.push_back(rest.substr(0, end + 1 - at_));
      }
      at_ = end;
    } else {
      ++at_;
    }
  }

  // The first of `stops` outside the literals of what begins at `begin`.
  std::size_t end_of_markup(std::size_t begin, const std::string& stops) const {
    const bool allows_markup = !text_.substr(begin).starts_with("<!ATTLIST");
    const std::string stops_and_quotes = stops + "\"'";
    for (std::size_t at = begin + 1;; ++at) {
      check_interrupts();
      at = text_.find_first_of(stops_and_quotes, at);
      if (at == kNowhere || stops.find(text_[at]) != kNowhere) {
        return at;
      }
      const std::size_t close = text_.find(text_[at], at + 1);
      if (close == kNowhere && !is_all_there_) {
        return kNowhere;
      }
      if (close != kNowhere && is_literal(at, close, allows_markup)) {
        at = close;
      }
    }
  }

  // Or else its quote was never closed, and the next one belongs to something else.
  bool is_literal(std::size_t open, std::size_t close, bool allows_markup) const {
    const std::string_view after = without_leading_space(text_.substr(close + 1));
    return text_.substr(open, close - open).find('<') == kNowhere ||
           (allows_markup && (after.empty() || after.starts_with('>') || after.starts_with('[') ||
                              after.starts_with("NDATA")));
  }

  std::string_view text_;
  bool is_all_there_;
  std::size_t at_ = 0;
  std::vector<std::string_view> kept_;
};

}  // namespace

std::optional<DoctypeText> scan_doctype(std::string_view text, bool is_all_there) {
  return DoctypeScanner(text, is_all_there).scan();
}

std::string salvage_doctype(const DoctypeText& doctype, const DoctypeJudge& is_sound) {
  const std::string opening = "<!DOCTYPE any [";
  std::string kept;
  for (const std::string_view declaration : doctype.declarations) {
    if (is_sound(std::string(opening).append(declaration).append("]>"))) {
      kept += declaration;
    }
  }
  kept.append(std::ranges::count(doctype.whole, '\n') - std::ranges::count(kept, '\n'), '\n');
  return opening + kept + "]>";
}

EntityNames declared_entities(std::string_view dtd) {
  EntityNames names;
  for (std::size_t at = 0; (at = dtd.find(kEntityOpen)) != kNowhere;) {
    check_interrupts();
    dtd = without_leading_space(dtd.substr(at + kEntityOpen.size()));
    names.emplace(leading_name(dtd));
  }
  return names;
}

}  // namespace xmlrox
