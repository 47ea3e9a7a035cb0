"""Writes the workbooks in this folder again. Needs python3-openpyxl, python3-xlsxwriter and libreoffice-calc."""
import datetime
import pathlib
import shutil
import subprocess
import tempfile

import openpyxl
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

HERE = pathlib.Path(__file__).resolve().parent
NAMES = ["id", "who", "arrived", "day", "clock", "stay", "cost", "share", "open", "twice"]
FORMATS = [None, None, "dd/mm/yyyy hh:mm", "m/d/yy", "h:mm", "[h]:mm:ss", '#,##0.00 "days"', "0%", None, None]
ROWS = [
    [1, "Zoë & <co>", datetime.datetime(2024, 2, 1, 8, 5), datetime.date(2024, 2, 1), datetime.time(8, 5),
     datetime.timedelta(hours=26, minutes=15), 1.234, 0.07, True, "=A4*2"],
    [2, " Bob ", datetime.datetime(2024, 2, 2, 23, 59, 30), datetime.date(2024, 2, 2), datetime.time(12, 30),
     datetime.timedelta(seconds=90), None, 1.1, False, "=A5*2"],
]


def with_openpyxl(path, from_1904=False, formulas=False):
    book = openpyxl.Workbook()
    if from_1904:
        book.epoch = CALENDAR_MAC_1904
    lists = book.active
    lists.title, lists.sheet_state = "Lists", "hidden"
    lists.append(["kind"])
    lists.append(["A"])
    sheet = book.create_sheet("Visits")
    book.create_sheet("Blank")
    book.active = 1
    sheet.merge_cells("A1:J1")
    sheet["A1"] = "Visits in February"
    for column, name in enumerate(NAMES, 1):
        sheet.cell(3, column, name)
    for number, row in enumerate(ROWS, 4):
        for column, value in enumerate(row if formulas else row[:-1] + [2 * row[0]], 1):
            sheet.cell(number, column, value).number_format = FORMATS[column - 1] or "General"
    book.save(path)


def with_xlsxwriter(path, options, calculated=True):
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet("Visits")
        sheet.merge_range("A1:J1", "Visits in February", book.add_format({"bold": True}))
        sheet.write_row(2, 0, NAMES)
        formats = [code and book.add_format({"num_format": code}) for code in FORMATS]
        for number, row in enumerate(ROWS, 3):
            for column, value in enumerate(row[:-1]):
                sheet.write(number, column, value, formats[column])
            sheet.write_formula(number, len(row) - 1, row[-1], None, 2 * row[0] if calculated else 0)


def with_libreoffice(source, path):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["soffice", f"-env:UserInstallation=file://{folder}/profile", "--headless", "--convert-to",
                        "xlsx:Calc MS Excel 2007 XML", "--outdir", folder, source], check=True)
        shutil.move(pathlib.Path(folder, source.name), path)


with_openpyxl(HERE / "openpyxl.xlsx")
with_openpyxl(HERE / "openpyxl_1904.xlsx", from_1904=True)
with_openpyxl(HERE / "openpyxl_uncalculated.xlsx", formulas=True)
with_xlsxwriter(HERE / "xlsxwriter.xlsx", {})
with_xlsxwriter(HERE / "xlsxwriter_inline_1904.xlsx", {"constant_memory": True, "date_1904": True})
with_xlsxwriter(HERE / "xlsxwriter_uncalculated.xlsx", {}, calculated=False)
with_libreoffice(HERE / "openpyxl_uncalculated.xlsx", HERE / "libreoffice.xlsx")
