#include "fulltext/thesaurus.hpp"

#include <set>

#include "base/error.hpp"
#include "fulltext/words.hpp"
#include "shred/xml_value.hpp"
#include "storage/memory_tree.hpp"

namespace xmlrox {
namespace {

std::string plain_words(std::string_view text) {
  WordFolder folder;
  std::string words;
  for_each_word(text, [&](std::string_view word, bool is_ascii) {
    words.append(word.size() > kLongestWord ? word : folder.fold(word, is_ascii).plain) += ' ';
  });
  return words;
}

std::vector<Pre> children_named(const Tree& tree, Pre parent, std::string_view name) {
  std::vector<Pre> children;
  for (Pre pre = parent + 1; pre <= tree.node(parent).last; pre = tree.node(pre).last + 1) {
    if (tree.node(pre).kind == NodeKind::Element && tree.node(pre).name->local == name) {
      children.push_back(pre);
    }
  }
  return children;
}

std::string text_of_child(const Tree& tree, Pre parent, std::string_view name) {
  std::string scratch;
  const std::vector<Pre> children = children_named(tree, parent, name);
  return children.empty() ? "" : std::string(tree.value(children.front(), scratch));
}

}  // namespace

Thesaurus::Thesaurus(std::string_view xml) {
  MemoryTree tree;
  parse_xml_value(xml, tree);
  const std::vector<Pre> roots = children_named(tree, 0, "thesaurus");
  if (roots.empty()) {
    fail(ErrorKind::InvalidDocument, "its root element is not <thesaurus>");
  }
  for (const Pre entry : children_named(tree, roots.front(), "entry")) {
    check_interrupts();
    std::vector<Synonym>& synonyms = entries_[plain_words(text_of_child(tree, entry, "term"))];
    for (const Pre synonym : children_named(tree, entry, "synonym")) {
      synonyms.push_back({text_of_child(tree, synonym, "term"),
                          plain_words(text_of_child(tree, synonym, "relationship"))});
    }
  }
}

std::vector<std::string> Thesaurus::related(std::string_view term,
                                            const std::optional<std::string>& relationship,
                                            std::int64_t least, std::int64_t most) const {
  const std::string wanted = plain_words(relationship.value_or(""));
  std::vector<std::string> level = {plain_words(term)};
  std::set<std::string> seen = {level.front()};
  std::vector<std::string> found;
  for (std::int64_t steps = 1; steps <= most && !level.empty(); ++steps) {
    for (const std::string& key : std::exchange(level, {})) {
      const auto entry = entries_.find(key);
      if (entry == entries_.end()) {
        continue;
      }
      for (const Synonym& synonym : entry->second) {
        check_interrupts();
        std::string words = plain_words(synonym.term);
        if ((!relationship || synonym.relationship == wanted) && seen.insert(words).second) {
          level.push_back(std::move(words));
          if (steps >= least) {
            found.push_back(synonym.term);
          }
        }
      }
    }
  }
  return found;
}

}  // namespace xmlrox
