// Firmware for `ambula verify --serial PORT`.
#include <Arduino.h>
#include <ambula.h>

extern "C" void amb_device_serve(int (*read_byte)(void), void (*write_byte)(uint8_t));

static int readByte()
{
    while (Serial.available() == 0) {
    }
    return Serial.read();
}

static void writeByte(uint8_t value)
{
    Serial.write(value);
}

void setup()
{
    Serial.begin(250000);
}

void loop()
{
    amb_device_serve(readByte, writeByte);
}
