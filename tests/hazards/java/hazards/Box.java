package hazards;

/** The mutable object that most cases pass around. */
public class Box {
    public int value;
    public Box next;
    public Object held;

    public Box(int value) {
        this.value = value;
    }

    public Box(int value, Box next) {
        this.value = value;
        this.next = next;
    }
}
