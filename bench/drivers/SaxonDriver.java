import java.io.ByteArrayOutputStream;
import java.io.File;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import javax.xml.parsers.SAXParserFactory;
import javax.xml.transform.sax.SAXSource;
import net.sf.saxon.s9api.DocumentBuilder;
import net.sf.saxon.s9api.Processor;
import net.sf.saxon.s9api.QName;
import net.sf.saxon.s9api.Serializer;
import net.sf.saxon.s9api.WhitespaceStrippingPolicy;
import net.sf.saxon.s9api.XQueryEvaluator;
import net.sf.saxon.s9api.XQueryExecutable;
import net.sf.saxon.s9api.XdmItem;
import net.sf.saxon.s9api.XdmValue;
import org.xml.sax.InputSource;
import org.xml.sax.XMLReader;

/** Saxon-HE on trees in memory. Queries are compiled before the clock starts. */
final class SaxonDriver extends Driver {
  // They must come before a variable's declaration.
  private static final String NAMESPACE_DECLARATIONS =
      "^(\\s*declare (default element )?namespace [^;]*;)*";
  private final Processor processor = new Processor(false);
  private final Map<String, XQueryExecutable> compiled = new HashMap<>();
  private XdmValue documents;

  public static void main(String[] arguments) throws Exception {
    new SaxonDriver().serve();
  }

  @Override
  String version() {
    return "Saxon-HE " + processor.getSaxonProductVersion();
  }

  @Override
  Callable<Answer> prepare(String command, String argument) throws Exception {
    if (command.equals("load")) {
      return () -> load(new File(argument));
    }
    String path = documents.size() == 1 ? argument : "$input ! (" + argument + ")";
    XQueryExecutable query = compile(switch (command) {
      case "count" -> "count(" + path + ")";
      case "values" -> path;
      case "xquery", "items" -> argument;
      default -> throw new IllegalArgumentException(command);
    });
    if (command.equals("values")) {
      return () -> values(query);
    }
    return () -> serialize(query, command.equals("items"));
  }

  private Answer load(File source) throws Exception {
    SAXParserFactory parsers = SAXParserFactory.newDefaultNSInstance();
    parsers.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
    XMLReader parser = parsers.newSAXParser().getXMLReader();
    DocumentBuilder builder = processor.newDocumentBuilder();
    builder.setWhitespaceStrippingPolicy(WhitespaceStrippingPolicy.NONE);

    File[] files = source.isDirectory() ? source.listFiles() : new File[] {source};
    Arrays.sort(files);
    List<XdmItem> trees = new ArrayList<>();
    for (File file : files) {
      trees.add(builder.build(new SAXSource(parser, new InputSource(file.toURI().toString()))));
    }
    documents = new XdmValue(trees);
    return () -> "";
  }

  private XQueryExecutable compile(String query) throws Exception {
    if (!compiled.containsKey(query)) {
      String text = query.contains("$input")
          ? query.replaceFirst(NAMESPACE_DECLARATIONS, "$0 declare variable \\$input external; ")
          : query;
      compiled.put(query, processor.newXQueryCompiler().compile(text));
    }
    return compiled.get(query);
  }

  private XQueryEvaluator start(XQueryExecutable query) throws Exception {
    XQueryEvaluator evaluator = query.load();
    evaluator.setContextItem(documents.itemAt(0));
    evaluator.setExternalVariable(new QName("input"), documents);
    return evaluator;
  }

  private Answer values(XQueryExecutable query) throws Exception {
    List<String> values = new ArrayList<>();
    for (XdmItem item : start(query)) {
      values.add(item.getStringValue());
    }
    return ofValues(values, value -> value.getBytes(StandardCharsets.UTF_8));
  }

  private Answer serialize(XQueryExecutable query, boolean separated) throws Exception {
    ByteArrayOutputStream output = new ByteArrayOutputStream();
    Serializer serializer = processor.newSerializer(output);
    serializer.setOutputProperty(Serializer.Property.OMIT_XML_DECLARATION, "yes");
    if (separated) {
      serializer.setOutputProperty(Serializer.Property.ITEM_SEPARATOR, "\n");
    }
    start(query).run(serializer);
    return () -> digestText(output.toByteArray());
  }
}
