# shellcheck shell=bash disable=SC2154
# Firefox, and WebKit with the screen that it cannot do without.

have firefox-esr || have firefox || apt_install "Firefox" firefox-esr
have WebKitWebDriver || apt_install "WebKit's driver" webkit2gtk-driver
have Xvfb || apt_install "A virtual screen" xvfb
SEALMARK_TEST_FIREFOX=$(command -v firefox-esr || command -v firefox)
export SEALMARK_TEST_FIREFOX
