import com.amazon.randomcutforest.RandomCutForest;
import java.io.BufferedReader;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.zip.GZIPInputStream;

/**
 * Prints each row's score from a Random Cut Forest on its defaults: score, then update. The arguments are a
 * gzipped CSV of numbers whose last column is the label, and a seed.
 */
public class CutForest {
  public static void main(String[] args) throws IOException {
    var bytes = new GZIPInputStream(new FileInputStream(args[0]));
    try (var lines = new BufferedReader(new InputStreamReader(bytes, StandardCharsets.UTF_8))) {
      int width = lines.readLine().split(",").length - 1;
      var forest = RandomCutForest.builder().dimensions(width).randomSeed(Long.parseLong(args[1])).build();
      var scores = new StringBuilder();
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        String[] cells = line.split(",");
        float[] point = new float[width];
        for (int i = 0; i < width; i++) point[i] = Float.parseFloat(cells[i]);
        scores.append(forest.getAnomalyScore(point)).append('\n');
        forest.update(point);
      }
      System.out.print(scores);
    }
  }
}
