// Look-ups in the text index of one segment.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "base/callback.hpp"
#include "base/work_array.hpp"
#include "fulltext/index_format.hpp"
#include "fulltext/literal_part.hpp"
#include "storage/segment.hpp"

namespace xmlrox {

// Ascending.
using Positions = WorkArray<Position>;

// Those of some keys, not yet read.
struct Postings {
  void add(PostingsPlace place);

  // About.
  double count() const;

  WorkArray<PostingsPlace> places;
  std::uint64_t bytes = 0;
};

class TextIndex {
 public:
  // Whether it has one, whose words are those that a scan would find.
  static bool is_usable(const Summary& summary);

  explicit TextIndex(const Segment& segment);

  Position word_count() const { return layout_.words; }

  // Of the words whose spelling matches.
  Postings find(const WordPattern& pattern) const;
  // A node that is not cut has one of these words, if its string value has the part.
  Postings find(const LiteralPart& part) const;

  Positions read(const Postings& postings) const;
  // The `starts` that have one of the postings `offset` words later.
  Positions keep_followed(Positions starts, Position offset, const Postings& postings) const;

  // Those of a name that begin or end within a word, so that their own words are not the index's.
  WorkArray<Pre> cut_nodes(NameId name) const;

  // The distinct text nodes in which these words begin.
  WorkArray<Pre> text_nodes_of(std::span<const Position> positions) const;
  // Replaces each pre with the number of words that begin before it.
  void to_positions(std::span<std::uint32_t> pres) const;

 private:
  class Cursor;
  using Visit = Callback<void(std::string_view key, PostingsPlace place)>;

  // `visit` may not fetch.
  void for_each_key_in(std::string_view first, std::string_view end, Visit visit) const;
  void for_each_key_from(std::string_view start, Visit visit) const;
  void for_each_form_of(std::string_view plain, Visit visit) const;
  void for_each_word_with(std::string_view part, Visit visit) const;
  void add_key(std::string_view key, Postings& postings) const;
  void for_each_stemmed(const WordPattern& pattern, Visit visit) const;
  void copy_bytes(PostingsPlace place, WorkArray<char>& bytes) const;

  const Segment& segment_;
  const TextIndexLayout& layout_;
};

}  // namespace xmlrox
