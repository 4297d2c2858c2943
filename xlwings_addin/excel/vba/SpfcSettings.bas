Attribute VB_Name = "SpfcSettings"
' Writes the settings sheet as Python lays it out. The sheet names data only, never a program.
Option Explicit
Option Private Module

Private Const FIRST_CHOICE As Long = 13 ' in a request for a row, which ends in one spare entry

Public Sub ChangeSettings(ByVal book As Workbook, request As Variant)
    Dim sheet As Worksheet
    Set sheet = SheetNamed(book, SPFC_SETTINGS_SHEET)
    Select Case request(0)
        Case "sheet"
            Prepare book, sheet, request(2)
        Case "insert"
            Application.CutCopyMode = False ' or Insert would paste
            sheet.Rows(CLng(request(2))).Resize(CLng(request(3))).Insert
        Case "move"
            If request(3) = "" Then
                sheet.Range(request(2)).Clear
            Else
                sheet.Range(request(2)).Cut sheet.Range(request(3))
            End If
        Case "set"
            Enter sheet.Range(request(2)), request(3), request(4)
        Case "row"
            Dress sheet, CLng(request(2)), request
    End Select
End Sub

Private Sub Prepare(ByVal book As Workbook, ByVal sheet As Worksheet, ByVal isToShow As Boolean)
    Dim frontBook As Workbook, frontSheet As Object
    If sheet Is Nothing Then
        Set frontBook = Application.ActiveWorkbook
        Set frontSheet = book.ActiveSheet
        book.Activate
        Set sheet = book.Worksheets.Add(After:=book.Sheets(book.Sheets.Count))
        sheet.Name = SPFC_SETTINGS_SHEET
        frontSheet.Activate
        frontBook.Activate
    End If
    If isToShow Then
        book.Activate
        sheet.Visible = xlSheetVisible
        sheet.Activate
    End If
    If sheet.ProtectContents Then Err.Raise SPFC_BAD_INPUT, "spfc", "The sheet " & sheet.Name & " is protected."
    sheet.Range("A1").ColumnWidth = 24
    sheet.Range("B1").ColumnWidth = 40
    sheet.Range("C1").ColumnWidth = 100
    sheet.Cells(1, SPFC_NAME_COLUMN).Resize(1, SPFC_CHOICE_COLUMNS + 1).EntireColumn.Hidden = True
End Sub

Private Sub Enter(ByVal cell As Range, ByVal content As Variant, Optional ByVal asIfTyped As Boolean = False)
    If VarType(content) <> vbString Then
        cell.Value = content
    ElseIf content = "" Then
        cell.ClearContents
    ElseIf asIfTyped Then
        cell.Value = content
    Else
        cell.Value = "'" & content
    End If
End Sub

' From entry 3 on, the request has the fields of settings_layout.Row.
Private Sub Dress(ByVal sheet As Worksheet, ByVal down As Long, request As Variant)
    Dim label As Range, cell As Range, hiddenCells As Range, position As Long
    Set label = sheet.Cells(down, 1)
    Set cell = sheet.Cells(down, 2)
    Enter label, request(4)
    Select Case request(3)
        Case "title"
            label.Font.Size = 14
            label.Font.Bold = True
        Case "heading"
            label.Font.Bold = True
            label.Font.Color = RGB(255, 255, 255)
            label.Resize(1, 3).Interior.Color = RGB(31, 58, 95)
        Case "setting"
            Enter sheet.Cells(down, 3), request(5)
            sheet.Cells(down, 3).Font.Color = RGB(91, 102, 115)
            label.Resize(1, 3).VerticalAlignment = xlTop
            If Not cell.HasFormula Then cell.NumberFormat = request(7)
            cell.Interior.Color = RGB(255, 251, 230)
            cell.Borders.Color = RGB(217, 222, 228)
            cell.HorizontalAlignment = xlLeft
            cell.Resize(1, 2).WrapText = True
            Set hiddenCells = sheet.Cells(down, SPFC_NAME_COLUMN).Resize(1, SPFC_CHOICE_COLUMNS + 1)
            hiddenCells.ClearContents
            Enter hiddenCells.Cells(1, 1), request(6)
            For position = FIRST_CHOICE To UBound(request) - 1
                hiddenCells.Cells(1, position - FIRST_CHOICE + 2).NumberFormat = request(7)
                Enter hiddenCells.Cells(1, position - FIRST_CHOICE + 2), request(position)
            Next
            Validate cell, request(8), request(9), request(10), request(11), request(12)
    End Select
End Sub

Private Sub Validate(ByVal cell As Range, ByVal rule As String, ByVal first As String, ByVal last As String, _
        ByVal alert As String, ByVal complaint As String)
    Dim alertKind As Long, ownStyle As Long
    alertKind = IIf(alert = "warn", xlValidAlertWarning, xlValidAlertStop)
    cell.Validation.Delete
    If rule = "" Then Exit Sub
    ownStyle = Application.ReferenceStyle
    Application.ReferenceStyle = xlA1 ' A rule's formula is read in the user's style.
    Select Case rule
        Case "list"
            cell.Validation.Add xlValidateList, alertKind, xlBetween, "=" & first
        Case "formula"
            cell.Validation.Add xlValidateCustom, alertKind, xlBetween, "=" & first
        Case "whole"
            cell.Validation.Add xlValidateWholeNumber, alertKind, xlBetween, first, last
        Case "number"
            cell.Validation.Add xlValidateDecimal, alertKind, xlBetween, first, last
        Case "day"
            cell.Validation.Add xlValidateDate, alertKind, xlBetween, first, last
    End Select
    Application.ReferenceStyle = ownStyle
    cell.Validation.ShowError = (alert <> "")
    cell.Validation.ErrorTitle = "spfc"
    cell.Validation.ErrorMessage = complaint
End Sub
