import java.io.BufferedOutputStream;
import java.io.File;
import java.io.FileOutputStream;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.basex.core.Context;
import org.basex.core.MainOptions;
import org.basex.core.StaticOptions;
import org.basex.core.cmd.Close;
import org.basex.core.cmd.CreateDB;
import org.basex.core.cmd.CreateIndex;
import org.basex.core.cmd.Open;
import org.basex.io.out.ArrayOutput;
import org.basex.io.serial.Serializer;
import org.basex.io.serial.SerializerMode;
import org.basex.io.serial.SerializerOptions;
import org.basex.query.QueryProcessor;
import org.basex.query.iter.Iter;
import org.basex.query.value.item.Item;
import org.basex.util.Prop;

/** BaseX, embedded, on a database with its text and attribute indexes. Arguments: its
 * folder, and `updating` if updates are to keep the indexes current. */
final class BasexDriver extends Driver {
  private static final String DATABASE = "corpus";
  private final Context context = new Context(false);
  private final SerializerOptions plain = SerializerMode.NOINDENT.get();
  private final SerializerOptions separated = new SerializerOptions(plain);

  public static void main(String[] arguments) throws Exception {
    BasexDriver driver = new BasexDriver();
    driver.context.soptions.set(StaticOptions.DBPATH, arguments[0]);
    driver.context.options.set(MainOptions.CHOP, false);
    driver.context.options.set(MainOptions.UPDINDEX, arguments.length > 1);
    driver.separated.set(SerializerOptions.ITEM_SEPARATOR, "\n");
    driver.serve();
  }

  @Override
  String version() {
    return "BaseX " + Prop.VERSION;
  }

  // BaseX evaluates much of a query while compiling it, so compiling is timed too.
  @Override
  Callable<Answer> prepare(String command, String argument) throws Exception {
    return switch (command) {
      case "load" -> {
        String source = inOrder(new File(argument));
        yield () -> load(source);
      }
      case "index" -> this::indexWords;
      case "count" -> () -> serialize("count(" + argument + ")", plain);
      case "values" -> () -> values(argument);
      case "xquery" -> () -> serialize(rooted(argument), plain);
      case "items" -> () -> serialize(rooted(argument), separated);
      default -> throw new IllegalArgumentException(command);
    };
  }

  private static String rooted(String query) {
    return query.replace("$input/", "/").replace("$input", "(/)");
  }

  // BaseX reads a folder in the file system's order, and the other engines by name. So it gets an
  // uncompressed archive.
  private String inOrder(File source) throws Exception {
    if (!source.isDirectory()) {
      return source.getPath();
    }
    File archive = new File(context.soptions.get(StaticOptions.DBPATH), DATABASE + ".zip");
    if (!archive.exists()) {
      File[] files = source.listFiles();
      Arrays.sort(files);
      try (ZipOutputStream zip =
          new ZipOutputStream(new BufferedOutputStream(new FileOutputStream(archive)))) {
        zip.setLevel(Deflater.NO_COMPRESSION);
        for (File file : files) {
          zip.putNextEntry(new ZipEntry(file.getName()));
          Files.copy(file.toPath(), zip);
        }
      }
    }
    return archive.getPath();
  }

  // A driver that was restarted finds the database already built.
  private Answer load(String path) throws Exception {
    File folder = context.soptions.dbPath(DATABASE).file();
    if (!folder.exists()) {
      new CreateDB(DATABASE, path).execute(context);
      new Close().execute(context);
    }
    new Open(DATABASE).execute(context);
    return () -> Long.toString(bytesOnDisk());
  }

  private Answer indexWords() throws Exception {
    long before = bytesOnDisk();
    new CreateIndex("fulltext").execute(context);
    return () -> Long.toString(bytesOnDisk() - before);
  }

  private long bytesOnDisk() {
    long bytes = 0;
    for (File file : context.soptions.dbPath(DATABASE).file().listFiles()) {
      bytes += file.length();
    }
    return bytes;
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

  private Answer serialize(String query, SerializerOptions options) throws Exception {
    ArrayOutput output = new ArrayOutput();
    try (QueryProcessor processor = new QueryProcessor(query, context);
        Serializer serializer = Serializer.get(output, options)) {
      Iter items = processor.iter();
      for (Item item; (item = items.next()) != null; ) {
        serializer.serialize(item);
      }
    }
    return () -> digestText(output.toArray());
  }
}
