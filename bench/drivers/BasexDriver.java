import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.basex.core.Context;
import org.basex.core.MainOptions;
import org.basex.core.StaticOptions;
import org.basex.core.cmd.Close;
import org.basex.core.cmd.CreateDB;
import org.basex.core.cmd.Open;
import org.basex.io.out.ArrayOutput;
import org.basex.io.serial.Serializer;
import org.basex.io.serial.SerializerMode;
import org.basex.query.QueryProcessor;
import org.basex.query.iter.Iter;
import org.basex.query.value.item.Item;

/** BaseX, embedded, on a database with its text and attribute indexes. Argument: its folder. */
final class BasexDriver extends Driver {
  private static final String DATABASE = "corpus";
  private final Context context = new Context(false);

  public static void main(String[] arguments) throws Exception {
    BasexDriver driver = new BasexDriver();
    driver.context.soptions.set(StaticOptions.DBPATH, arguments[0]);
    driver.context.options.set(MainOptions.CHOP, false);
    driver.serve();
  }

  // BaseX evaluates much of a query while compiling it, so compiling is timed too.
  @Override
  Callable<Answer> prepare(String command, String argument) {
    return switch (command) {
      case "load" -> () -> load(argument);
      case "count" -> () -> serialize("count(" + argument + ")");
      case "values" -> () -> values(argument);
      case "xquery" -> () -> serialize(argument.replace("$input", "(/)"));
      default -> throw new IllegalArgumentException(command);
    };
  }

  // A driver that was restarted finds the database already built.
  private Answer load(String path) throws Exception {
    File folder = context.soptions.dbPath(DATABASE).file();
    if (!folder.exists()) {
      new CreateDB(DATABASE, path).execute(context);
      new Close().execute(context);
    }
    new Open(DATABASE).execute(context);
    return () -> {
      long bytes = 0;
      for (File file : folder.listFiles()) {
        bytes += file.length();
      }
      return Long.toString(bytes);
    };
  }

  private Answer values(String path) throws Exception {
    List<byte[]> values = new ArrayList<>();
    try (QueryProcessor processor = new QueryProcessor(path, context)) {
      Iter items = processor.iter();
      for (Item item; (item = items.next()) != null; ) {
        values.add(item.string(null));
      }
    }
    return ofValues(values, value -> value);
  }

  private Answer serialize(String query) throws Exception {
    ArrayOutput output = new ArrayOutput();
    try (QueryProcessor processor = new QueryProcessor(query, context);
        Serializer serializer = Serializer.get(output, SerializerMode.NOINDENT.get())) {
      Iter items = processor.iter();
      for (Item item; (item = items.next()) != null; ) {
        serializer.serialize(item);
      }
    }
    return () -> digestText(output.toArray());
  }
}
