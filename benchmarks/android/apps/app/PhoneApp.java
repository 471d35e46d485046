package app;

import com.google.i18n.phonenumbers.NumberParseException;
import com.google.i18n.phonenumbers.PhoneNumberUtil;
import com.google.i18n.phonenumbers.PhoneNumberUtil.PhoneNumberFormat;
import com.google.i18n.phonenumbers.Phonenumber.PhoneNumber;

/** Shows a contact's numbers, validated and formatted. */
public final class PhoneApp {
    private final PhoneNumberUtil numbers = PhoneNumberUtil.getInstance();

    public String[] showContact(String[] typed) throws NumberParseException {
        String[] shown = new String[typed.length];
        for (int i = 0; i < typed.length; i++) {
            PhoneNumber number = numbers.parse(typed[i], "US");
            shown[i] = numbers.isValidNumber(number) ? numbers.format(number, PhoneNumberFormat.INTERNATIONAL) : typed[i];
        }
        return shown;
    }
}
