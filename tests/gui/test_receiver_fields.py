"""The Rig form shows each receiver its own fields, and drops those of the one before."""

from pathlib import Path

from beambook.acquisition import read_rig_file

RIGS = Path(__file__).parents[2] / "examples" / "rigs"


def test_a_detector_rig_becomes_a_radio_and_then_a_vna(technician):
    technician.open()
    form = technician.go_to("Rig").form
    form.show_settings(base := read_rig_file(RIGS / "detector-tmcl.toml"))
    fields = {
        key.removeprefix("receiver."): field.widget
        for key, field in form.fields.items()
        if key.startswith("receiver.")
    }

    def shown():
        return {key for key, widget in fields.items() if widget.isVisible()} - {"driver", "address"}

    assert shown() == {"feed", "slope_per_db", "intercept_dbm", "range_dbm"}
    technician.choose(fields["feed"], "rtl_tcp")
    assert shown() == {"feed", "bandwidth_hz", "iq_rate_hz", "gain_db"}
    assert form.settings(base).receiver.slope_per_db is None

    technician.choose(fields["driver"], "Vector network analyser (VNA)")
    assert shown() == {"power_dbm", "max_power_dbm", "if_bandwidth_hz"}
    technician.type(fields["power_dbm"], -10)
    technician.type(fields["max_power_dbm"], 0)
    technician.click(form.folds["receiver"].button)
    technician.type(fields["frequencies_hz"], "27,5; 28.5")
    vna = form.settings(base).receiver
    assert (vna.power_dbm, vna.if_bandwidth_hz) == (-10, 1000)
    assert vna.frequencies_hz == (27.5e9, 28.5e9)
