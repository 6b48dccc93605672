#include "pg/tables/json_nodes.hpp"

#include <numeric>

#include "pg/guard.hpp"
#include "pg/text.hpp"
#include "xdm/qname.hpp"
#include "xdm/text.hpp"

extern "C" {
#include "utils/jsonb.h"
}

namespace xmlrox::pg {

void check_jsonb_size(std::size_t bytes) {
  if (bytes > JENTRY_OFFLENMASK) [[unlikely]] {
    fail(ErrorKind::LimitExceeded, "the result is larger than the 256 MB that a jsonb can hold",
         "Convert its records one by one, as in SELECT xmlrox.as_jsonb(node) FROM xmlrox.xpath().");
  }
}

void JsonNodes::read(const Node& node, const JsonShape& listed, const JsonShape* around) {
  // A new key costs a sort of all, so paths are not kept when names come and go.
  constexpr std::size_t kMostIdlePaths = 2000;
  if (survey_.paths().size() > survey_.met_paths().size() + kMostIdlePaths) {
    survey_ = Survey({.tells_prefixes_apart = true});
    forms_.clear();
  }
  survey_.begin_anew();
  converts_text_ = !database_holds_utf8();
  entries_.clear();
  open_.clear();
  open_text_.clear();
  text_.clear();

  const Tree& tree = node.tree();
  open_entry(kDocumentPath);
  if (node.kind() != NodeKind::Namespace) {
    tree.replay(node.pre(), *this);
  }
  close_entry();
  if (around == nullptr) {
    forget_shapes();
    choose_forms({}, listed, JsonShape::of_survey(survey_));
    forget_shapes();
    return;
  }
  const Pre parent = tree.parent(node.pre());
  choose_forms(parent == kNoPre ? std::string_view() : tree.node(parent).name->local, listed,
               *around);
}

void JsonNodes::open_entry(PathId path) {
  open_.push_back({entries_.size(), open_text_.size(), false});
  entries_.push_back({path, 0, 0, 0, false});
}

// White space between child elements is only layout.
void JsonNodes::close_entry() {
  const Open open = open_.back();
  Entry& entry = entries_[open.entry];
  const std::string_view own = std::string_view(open_text_).substr(open.text_begin);
  const bool is_blank = (open.has_element || entry.is_nil) && trim_space(own).empty();
  entry.is_nil = entry.is_nil && is_blank && !open.has_element;
  end_entry(entry, is_blank ? "" : own);
  open_text_.resize(open.text_begin);
  open_.pop_back();
}

void JsonNodes::end_entry(Entry& entry, std::string_view value) {
  value = converts_text_ ? to_server(value) : value;
  check_jsonb_size(text_.size() + value.size() + sizeof(JEntry) * entries_.size());
  entry.end = static_cast<std::uint32_t>(entries_.size());
  entry.text_begin = static_cast<std::uint32_t>(text_.size());
  entry.text_size = static_cast<std::uint32_t>(value.size());
  text_.append(value);
}

void JsonNodes::start_element(const NameView& name) {
  open_.back().has_element = true;
  survey_.start_element(name);
  open_entry(survey_.last_path());
}

void JsonNodes::end_element() {
  survey_.end_element();
  close_entry();
}

void JsonNodes::attribute(const NameView& name, std::string_view value) {
  if (open_.size() > 1 && is_nil_attribute(NodeKind::Attribute, name)) {
    entries_[open_.back().entry].is_nil = is_any_of(trim_space(value), "true", "1");
    return;
  }
  survey_.attribute(name, value);
  entries_.push_back({survey_.last_path(), 0, 0, 0, false});
  end_entry(entries_.back(), value);
}

void JsonNodes::choose_forms(std::string_view outer_name, const JsonShape& listed,
                             const JsonShape& around) {
  const std::vector<SurveyPath>& paths = survey_.paths();
  forms_.resize(paths.size());
  bool has_new_key = false;
  for (const PathId id : survey_.met_paths()) {
    check_interrupts();
    const SurveyPath& path = paths[id];
    const bool is_top = path.parent == kDocumentPath;
    Form& form = forms_[id];
    if (form.shape_serial == shape_serial_ && !is_top) {
      continue;
    }
    has_new_key = choose_key(id, around) || has_new_key;
    form.shape_serial = shape_serial_;
    if (path.kind == NodeKind::Element) {
      const std::string_view above = is_top ? outer_name : paths[path.parent].name.local;
      form.is_array = !is_top && (around.is_array(path.name) || listed.is_array(path.name));
      form.is_object = around.is_object(above, path.name) || listed.is_object(above, path.name);
    }
  }
  if (has_new_key) {
    rank_keys();
  }
}

// True if it changes.
bool JsonNodes::choose_key(PathId id, const JsonShape& around) {
  const SurveyPath& path = survey_.paths()[id];
  const Name& name = path.name;
  const bool has_prefix = !name.prefix.empty() &&
                          (name.uri == ns::kXml ||
                           around.needs_prefix(survey_.paths()[path.parent].name, path.kind, name));
  Form& form = forms_[id];
  if (form.shape_serial != 0 && form.has_prefix == has_prefix) {
    return false;
  }
  const std::string key = (path.kind == NodeKind::Attribute ? "@" : "") +
                          (has_prefix ? name.prefix + ':' : "") + name.local;
  form.key = to_server(key);
  form.has_prefix = has_prefix;
  return true;
}

void JsonNodes::rank_keys() {
  std::vector<Form*> ordered(forms_.size());
  std::iota(ordered.begin(), ordered.end(), forms_.data());
  std::ranges::sort(ordered, [](const Form* one, const Form* other) {
    return one->key.size() != other->key.size() ? one->key.size() < other->key.size()
                                                : one->key < other->key;
  });
  ordered.front()->rank = 0;
  for (std::size_t i = 1; i < ordered.size(); ++i) {
    ordered[i]->rank = ordered[i - 1]->rank + (ordered[i]->key == ordered[i - 1]->key ? 0 : 1);
  }
}

}  // namespace xmlrox::pg
