import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.zip.CRC32;

/** The Java side of the protocol that peers.py describes. */
abstract class Driver {
  /** Computes the digest of a result, which is not timed. */
  interface Answer {
    String digest() throws Exception;
  }

  /** Returns the work to time. What it does before returning is not timed. */
  abstract Callable<Answer> prepare(String command, String argument) throws Exception;

  abstract String version();

  static <T> Answer ofValues(List<T> values, Function<T, byte[]> toUtf8) {
    return () -> {
      long sum = 0;
      for (T value : values) {
        CRC32 checksum = new CRC32();
        checksum.update(toUtf8.apply(value));
        sum += checksum.getValue();
      }
      return values.size() + ":" + sum;
    };
  }

  static String digestText(byte[] utf8) throws Exception {
    String text = new String(utf8, StandardCharsets.UTF_8);
    if (text.length() <= 32 && !text.contains("\n")) {
      return text;
    }
    return HexFormat.of().formatHex(MessageDigest.getInstance("MD5").digest(utf8));
  }

  void serve() throws Exception {
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    PrintStream out = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    Answer last = null;
    for (String line; (line = in.readLine()) != null; ) {
      String[] request = line.split("\t", 2);
      if (request[0].equals("digest")) {
        out.println(last.digest());
        continue;
      }
      if (request[0].equals("version")) {
        out.println(version());
        continue;
      }
      Callable<Answer> work = prepare(request[0], request[1]);
      long start = System.nanoTime();
      last = work.call();
      double milliseconds = (System.nanoTime() - start) / 1e6;
      if (request[0].equals("load")) {
        System.gc(); // or a query would pay for moving the new trees
      }
      out.println(milliseconds);
    }
  }
}
