#include "support/libxml_judge.hpp"

#include <libxml/c14n.h>
#include <libxml/xpath.h>
#include <libxml/xpathInternals.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "shred/libxml.hpp"

namespace xmlrox::test {
namespace {

void rank_subtree(const xmlNode* node, std::map<const void*, std::size_t>& ranks) {
  ranks.emplace(node, ranks.size());
  const xmlAttr* attribute = node->type == XML_ELEMENT_NODE ? node->properties : nullptr;
  for (; attribute != nullptr; attribute = attribute->next) {
    ranks.emplace(attribute, ranks.size());
  }
  for (const xmlNode* child = node->children; child != nullptr; child = child->next) {
    if (child->type != XML_DTD_NODE) {
      rank_subtree(child, ranks);
    }
  }
}

xmlParserInput* read_no_entity(const char* /*url*/, const char* /*id*/, xmlParserCtxt* /*unused*/) {
  return nullptr;
}

}  // namespace

JudgedDocument::JudgedDocument(std::string_view xml) {
  xmlSetStructuredErrorFunc(nullptr, [](void*, LibxmlError*) {});
  const xmlExternalEntityLoader loader = xmlGetExternalEntityLoader();
  xmlSetExternalEntityLoader(read_no_entity);
  document_.reset(xmlReadMemory(xml.data(), static_cast<int>(xml.size()), nullptr, nullptr,
                                XML_PARSE_NOENT | XML_PARSE_DTDATTR | XML_PARSE_NOCDATA |
                                    XML_PARSE_NONET | XML_PARSE_HUGE),
                  xmlFreeDoc);
  xmlSetExternalEntityLoader(loader);
  if (document_) {
    rank_subtree(reinterpret_cast<const xmlNode*>(document_.get()), ranks_);
  }
}

std::optional<std::string> JudgedDocument::canonical() const {
  xmlChar* bytes = nullptr;
  if (!document_ ||
      xmlC14NDocDumpMemory(document_.get(), nullptr, XML_C14N_1_0, nullptr, 1, &bytes) < 0) {
    return std::nullopt;
  }
  std::string text(view_of(bytes));
  xmlFree(bytes);
  return text;
}

std::vector<std::string> JudgedDocument::evaluate(
    const std::string& xpath, const std::map<std::string, std::string>& namespaces) const {
  const std::shared_ptr<xmlXPathContext> context(xmlXPathNewContext(document_.get()),
                                                 xmlXPathFreeContext);
  context->node = reinterpret_cast<xmlNode*>(document_.get());
  context->contextSize = 1;
  context->proximityPosition = 1;
  for (const auto& [prefix, uri] : namespaces) {
    xmlXPathRegisterNs(context.get(), xml_chars(prefix.c_str()), xml_chars(uri.c_str()));
  }
  const std::shared_ptr<xmlXPathObject> result(
      xmlXPathEval(xml_chars(xpath.c_str()), context.get()), xmlXPathFreeObject);
  if (!result) {
    throw std::runtime_error("libxml2 cannot evaluate " + xpath);
  }
  if (result->type == XPATH_BOOLEAN) {
    return {describe_boolean(result->boolval != 0)};
  }
  if (result->type != XPATH_NODESET) {
    return {result->type == XPATH_NUMBER ? describe_number(result->floatval)
                                         : describe_string(view_of(result->stringval))};
  }
  std::vector<std::size_t> ranks(xmlXPathNodeSetGetLength(result->nodesetval));
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    ranks[i] = ranks_.at(result->nodesetval->nodeTab[i]);
  }
  std::sort(ranks.begin(), ranks.end());
  std::vector<std::string> nodes;
  nodes.reserve(ranks.size());
  for (const std::size_t rank : ranks) {
    nodes.push_back("#" + std::to_string(rank));
  }
  return nodes;
}

std::string describe_number(double value) {
  return std::isnan(value) ? "NaN" : std::to_string(value == 0 ? 0.0 : value);
}

std::string describe_string(std::string_view value) {
  return "'" + std::string(value) + "'";
}

std::string describe_boolean(bool value) {
  return value ? "true" : "false";
}

}  // namespace xmlrox::test
