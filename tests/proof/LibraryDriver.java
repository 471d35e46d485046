import androidx.core.graphics.PathParser;
import java.lang.reflect.Field;
import java.util.Arrays;
import okhttp3.HttpUrl;
import okio.ByteString;

/** Calls OkHttp, Okio and androidx as they are inside a public app, with inputs that repeat in new objects. */
public final class LibraryDriver {
    private LibraryDriver() {}

    public static void main(String[] arguments) throws ReflectiveOperationException {
        for (int round = 0; round < 600; round++) {
            int n = round % 5;
            HttpUrl url = HttpUrl.parse("https://Example.org:80" + n + "/a/../b c/" + n + "?q=café&page=" + n + "#top");
            System.out.println(url + " " + url.pathSegments() + " " + url.queryParameter("q") + " " + url.resolve("../" + n));

            ByteString bytes = ByteString.decodeHex("00ff10a" + n + "deadbeefcafef00d".repeat(8));
            System.out.println(bytes.base64() + " " + ByteString.decodeBase64(bytes.base64()).hex());

            for (Object node : PathParser.createNodesFromPathData("M" + n + ",2c1.5-2 3,4.25 5,6l-7.5.5h" + n + "z")) {
                Field parameters = node.getClass().getDeclaredField("mParams");
                parameters.setAccessible(true);
                float[] values = (float[]) parameters.get(node);
                System.out.println(Arrays.toString(values));
                // A result that was shared with the cache would show this in the next round.
                Arrays.fill(values, round);
            }
        }
    }
}
