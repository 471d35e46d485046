package byheart.runtime;

import static byheart.runtime.Vectors.number;
import static org.junit.Assert.assertEquals;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.List;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public final class AdmissionTest {
    private final JsonObject vector;

    public AdmissionTest(String name, JsonObject vector) {
        this.vector = vector;
    }

    @Parameterized.Parameters(name = "{0}")
    public static List<Object[]> vectors() throws IOException {
        return Vectors.of("admission.json");
    }

    @Test
    public void followsTheSharedVectors() {
        Admission admission = new Admission();
        for (JsonObject step : Vectors.objects(vector, "steps")) {
            boolean wasOn = admission.on;
            long now = number(step, "now_ns");
            boolean changed = step.get("op").getAsString().equals("observe")
                    ? admission.observe(number(step, "lookups"), number(step, "hits"), number(step, "gain_ns"), now)
                    : admission.retry(now);
            assertEquals(step.toString(), step.get("on").getAsBoolean(), admission.on);
            assertEquals(step.toString(), wasOn != admission.on, changed);
        }
    }
}
