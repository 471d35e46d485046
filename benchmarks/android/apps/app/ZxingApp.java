package app;

import com.google.zxing.BarcodeFormat;
import com.google.zxing.WriterException;
import com.google.zxing.common.BitMatrix;
import com.google.zxing.qrcode.QRCodeWriter;

/** Shows a ticket's QR code. */
public final class ZxingApp {
    public BitMatrix showTicket(String code) throws WriterException {
        return new QRCodeWriter().encode(code, BarcodeFormat.QR_CODE, 0, 0);
    }
}
