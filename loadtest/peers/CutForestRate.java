import com.amazon.randomcutforest.RandomCutForest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * Times a Random Cut Forest on its defaults: score, then update. The arguments are a JSON Lines file of flat
 * numbers, the most rows to read, and the milliseconds to warm up and to be timed for.
 */
public class CutForestRate {
  /** Keeps the compiler from dropping the scoring. */
  static volatile double score;

  public static void main(String[] args) throws IOException {
    List<float[]> points;
    try (var lines = Files.lines(Path.of(args[0]))) {
      points = lines.limit(Long.parseLong(args[1])).map(CutForestRate::parse).toList();
    }
    var forest = RandomCutForest.builder().dimensions(points.get(0).length).randomSeed(1).build();
    int warmUp = process(forest, points.subList(0, points.size() / 2), Long.parseLong(args[2]));
    long start = System.nanoTime();
    int events = process(forest, points.subList(warmUp, points.size()), Long.parseLong(args[3]));
    double seconds = (System.nanoTime() - start) / 1e9;
    System.out.println("{\"warmUp\":" + warmUp + ",\"events\":" + events + ",\"seconds\":" + seconds + "}");
  }

  static float[] parse(String line) {
    String[] fields = line.substring(1, line.length() - 1).split(",");
    float[] point = new float[fields.length];
    for (int i = 0; i < point.length; i++) {
      point[i] = Float.parseFloat(fields[i].substring(fields[i].indexOf(':') + 1));
    }
    return point;
  }

  /** Returns how many points it got through in the time. */
  static int process(RandomCutForest forest, List<float[]> points, long milliseconds) {
    long start = System.nanoTime();
    int done = 0;
    while (done < points.size() && System.nanoTime() - start < milliseconds * 1_000_000) {
      float[] point = points.get(done++);
      score = forest.getAnomalyScore(point);
      forest.update(point);
    }
    return done;
  }
}
