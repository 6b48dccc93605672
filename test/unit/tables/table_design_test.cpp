#include "tables/table_design.hpp"

#include <gtest/gtest.h>

#include "base/error.hpp"
#include "support/test_collection.hpp"
#include "tables/sql_names.hpp"

namespace xmlrox {
namespace {

std::string_view type_of_values(std::initializer_list<std::string_view> values) {
  ValueProfile profile;
  for (const std::string_view value : values) {
    profile.add(value);
  }
  return sql_name(profile.type());
}

std::vector<TableDesign> design_of(const std::vector<std::string>& documents,
                                   bool merges_versions = true) {
  const auto collection = test::make_collection(documents, test::tiny_layout());
  return design_tables(survey_collection(*collection, merges_versions, [](auto, auto) {}));
}

// As "name<parent(column=path ...)", with a star for a document column.
std::string outline_of(const std::vector<std::string>& documents, bool merges_versions = true) {
  const std::vector<TableDesign> tables = design_of(documents, merges_versions);
  std::string outline;
  for (const TableDesign& table : tables) {
    outline += table.name + (table.parent ? '<' + tables[*table.parent].name : "") + '(';
    for (const ColumnDesign& column : table.columns) {
      if (column.path != "document-uri(/)") {
        outline.append(outline.ends_with('(') ? "" : " ").append(column.name).append("=");
        outline.append(column.path).append(column.type == CellType::Document ? "*" : "");
      }
    }
    outline += ')';
  }
  return outline;
}

TEST(ValueProfile, ChoosesATypeThatAltersNoValue) {
  EXPECT_EQ(type_of_values({"0", "-2147483648", "", " "}), "integer");
  EXPECT_EQ(type_of_values({"1", "2147483648"}), "bigint");
  EXPECT_EQ(type_of_values({"1", "9223372036854775808"}), "numeric");
  EXPECT_EQ(type_of_values({"1", "-0.50"}), "numeric");
  EXPECT_EQ(type_of_values({"true", "false"}), "boolean");
  EXPECT_EQ(type_of_values({"2024-02-29"}), "date");
  EXPECT_EQ(type_of_values({"2024-02-29T23:59:59.123456", "2024-01-01 00:00:00"}), "timestamp");
  EXPECT_EQ(type_of_values({"2024-02-29T00:00:00Z", "2024-02-29T00:00:00+00:00"}), "timestamptz");
  EXPECT_EQ(type_of_values({"23:59:00"}), "time");
  EXPECT_EQ(type_of_values({"123e4567-e89b-12d3-a456-426614174000"}), "uuid");
  for (const std::string_view value : {"007",
                                       "+49",
                                       "1e3",
                                       "-0",
                                       "-0.0",
                                       ".5",
                                       "5.",
                                       " 5",
                                       "1,5",
                                       "NaN",
                                       "INF",
                                       "-",
                                       "",
                                       "TRUE",
                                       "2023-02-29",
                                       "0000-01-01",
                                       "2024-01-01Z",
                                       "2024-01-01T24:00:00",
                                       "2024-01-01T10:00:60",
                                       "2024-01-01T10:00:00+01:00",
                                       "2024-01-01T10:00:00.1234567",
                                       "10:00",
                                       "25:00:00",
                                       "123E4567-E89B-12D3-A456-426614174000"}) {
    EXPECT_EQ(type_of_values({value}), "text") << value;
  }
  EXPECT_EQ(type_of_values({"true", "1"}), "text");
  EXPECT_EQ(type_of_values({"2024-01-01", "2024-01-01T10:00:00"}), "text");
  EXPECT_EQ(type_of_values({"2024-01-01T10:00:00", "2024-01-01T10:00:00Z"}), "text");
}

TEST(SqlNames, AreSnakeCase) {
  for (const auto& [name, expected] :
       std::map<std::string, std::string>{{"LineExtensionAmount", "line_extension_amount"},
                                          {"IBANCode", "iban_code"},
                                          {"ItemIDs", "item_ids"},
                                          {"_pub--id.x_", "pub_id_x"},
                                          {"Adr2Line", "adr2_line"},
                                          {"GrößeÄnderung", "größe_änderung"},
                                          {"名前", "名前"},
                                          {"_", "unnamed"}}) {
    EXPECT_EQ(snake_case(name), expected);
  }
}

TEST(SqlNames, AreUniqueAndShortEnough) {
  UniqueNames names;
  EXPECT_EQ(names.take("a_2"), "a_2");
  EXPECT_EQ(names.take("a"), "a");
  EXPECT_EQ(names.take("a"), "a_3");
  const std::string wide = std::string(60, 'x') + "名";
  EXPECT_EQ(names.take(wide), wide);
  EXPECT_EQ(names.take(wide), std::string(60, 'x') + "_2");
  EXPECT_EQ(name_from_words({std::string(60, 'x'), "b", "c"}, 3), "b_c");
}

TEST(TableDesign, MakesATableOfWhatRepeatsAnywhere) {
  EXPECT_EQ(outline_of({"<o id='1'><to><city>x</city></to><ls><l n='1'>a</l></ls></o>",
                        "<o><gift/><ls><l/><l><t>a</t><t>b</t></l></ls></o>"}),
            "o(id=@id gift=gift to_city=to/city)l<o(value=self::*[not(*)] n=@n)t<l(value=.)");
  EXPECT_EQ(outline_of({"<r><a><t k='1'/><t/></a><b><t k='1'/><t/></b></r>"}),
            "r()a_t<r(k=@k)b_t<r(k=@k)");
  EXPECT_EQ(outline_of({"<a uri='1' xmin='2' _id='3'><Id>4</Id></a>", "<b/>"}),
            "b(value=.)a(uri_2=@uri xmin_2=@xmin id=@_id id_2=Id)");
}

TEST(TableDesign, KeepsMixedContentAndRecursionWhole) {
  EXPECT_EQ(outline_of({"<r><p k='1'>x<b/></p></r>"}), "r(p=p*)");
  EXPECT_EQ(outline_of({"<r>x<b/><b/></r>"}), "r(content=.*)");
  EXPECT_EQ(outline_of({"<part><n>1</n><part><n>2</n><part/></part><part/></part>"}),
            "part(n=n)part_part<part(content=.*)");
  EXPECT_EQ(outline_of({"<Id><Othr><Id>1</Id></Othr></Id>"}), "id(othr_id=Othr/Id)");
}

TEST(TableDesign, MergesVersionsOfANamespaceUnlessADocumentHasBoth) {
  const std::vector<std::string> versions = {"<d xmlns='urn:x.001.02'><a>1</a></d>",
                                             "<p:d xmlns:p='urn:x.001.04'><p:a>2</p:a></p:d>"};
  EXPECT_EQ(outline_of(versions), "d(namespace=namespace-uri() a=a)");
  EXPECT_EQ(outline_of(versions, false), "p_d(a=a)d(a=a)");
  EXPECT_EQ(outline_of({"<r xmlns:p='urn:1' xmlns:q='urn:2'><a/><p:a/><q:a/></r>"}),
            "r(a=Q{}a p_a=n1:a q_a=n2:a)");
}

TEST(TableDesign, DividesWideTablesAndRefusesTooMany) {
  std::string wide = "<r>";
  std::string many = "<r>";
  for (int i = 0; i < 1100; ++i) {
    const std::string name = 'e' + std::to_string(i);
    wide.append("<").append(name).append(">a longer text</").append(name).append(">");
    many.append("<").append(name).append("/><").append(name).append("/>");
  }
  const std::vector<TableDesign> parts = design_of({wide + "</r>"});
  ASSERT_EQ(parts.size(), 4U);
  EXPECT_EQ(parts[3].name, "r_4");
  EXPECT_EQ(parts[3].parent, 0U);
  EXPECT_EQ(parts[3].columns.back().name, "e1099");
  EXPECT_THROW(design_of({many + "</r>"}), Error);
}

}  // namespace
}  // namespace xmlrox
