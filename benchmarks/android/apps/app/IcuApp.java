package app;

import com.ibm.icu.text.MessageFormat;
import com.ibm.icu.util.ULocale;

/** Words the rows of an order history, with plurals and localized amounts. */
public final class IcuApp {
    public static final class Order {
        public String seller;
        public int items;
        public double total;
    }

    private final MessageFormat row = new MessageFormat(
            "{1, plural, one {# item} other {# items}} from {0} for {2, number, currency}", ULocale.US);

    public String[] showOrders(Order[] orders) {
        String[] rows = new String[orders.length];
        for (int i = 0; i < orders.length; i++) {
            rows[i] = row.format(new Object[] {orders[i].seller, orders[i].items, orders[i].total});
        }
        return rows;
    }
}
