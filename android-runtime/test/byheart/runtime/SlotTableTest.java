package byheart.runtime;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertTrue;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.junit.Test;

public final class SlotTableTest {
    /** On both sides of each size at which the table changes its form. */
    private static final int[] SIZES = {0, 1, 7, 8, 9, 16, 17, 31, 32, 33, 129, 5000, 3};

    private final SlotTable table = new SlotTable();

    @Test
    public void numbersObjectsInOrderAndByIdentityAlone() {
        for (int size : SIZES) {
            List<Object> objects = fill(size);
            for (int slot = 0; slot < size; slot++) {
                assertEquals(slot, table.indexOf(objects.get(slot)));
                assertFalse(table.add(objects.get(slot)));
            }
            assertEquals(size, table.size);
            assertEquals(-1, table.indexOf(new Untouchable()));
            table.clear();
        }
    }

    @Test
    public void clearingLetsGoOfEveryObject() {
        for (int size : SIZES) {
            List<Object> objects = fill(size);
            table.clear();
            assertTrue(Arrays.stream(table.objects).allMatch(Objects::isNull));
            assertTrue(objects.stream().allMatch(object -> table.indexOf(object) == -1));
        }
    }

    private List<Object> fill(int size) {
        List<Object> objects = new ArrayList<>();
        for (int slot = 0; slot < size; slot++) {
            objects.add(new Untouchable());
            assertTrue(table.add(objects.get(slot)));
        }
        return objects;
    }
}
