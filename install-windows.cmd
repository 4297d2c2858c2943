@echo off
rem Double-click to install or upgrade spfc for Excel. It needs no administrator.
rem This only finds or fetches a Python. xlwings_addin\installer does the rest.
setlocal
set "HERE=%~dp0"
set "OWN=%LOCALAPPDATA%\spfc"
rem xlwings ships its DLLs only for win-amd64, and the Microsoft Store's Python hides its files from Excel.
set "SUITS=import sys, sysconfig; sys.exit(sys.version_info < (3, 11) or sysconfig.get_platform() not in ['win-amd64'] or 'PythonSoftwareFoundation.Python.' in sys.base_prefix)"
set "FETCH_URL=https://www.python.org/ftp/python/3.13.7/python-3.13.7-amd64.exe"
set "FETCH_SHA256=b12e2e82461ac8e51fc43289050bc8eb937a32d84ce4d242e2c88258c37cf2bb"
set "FETCHED=%TEMP%\spfc-python-%RANDOM%.exe"

rem Python can run a folder that lies inside a wheel.
set "INSTALLER="
for %%W in ("%HERE%wheels\spfc-*.whl") do set "INSTALLER=%%~W\xlwings_addin\installer"
if exist "%HERE%xlwings_addin\installer\__main__.py" set "INSTALLER=%HERE%xlwings_addin\installer"
if not defined INSTALLER goto :not_unpacked

set "PYTHON="
call :try "%OWN%\venv\Scripts\python.exe"
call :try "%OWN%\python\python.exe"
call :try py -3
call :try python
for /d %%F in ("%ProgramFiles%\Python3*" "%LOCALAPPDATA%\Programs\Python\Python3*") do call :try "%%~F\python.exe"
for %%F in ("%USERPROFILE%" "%LOCALAPPDATA%" "%ProgramData%") do for %%C in (miniforge3 miniconda3 anaconda3) do call :try "%%~F\%%C\python.exe"
if defined PYTHON goto :install

echo No suitable Python was found. spfc needs 3.11 or newer for 64-bit Intel or AMD, even on an ARM PC,
echo and not the one from the Microsoft Store.
choice /c YN /m "Fetch Python 3.13 from python.org now, about 30 MB, for you alone"
if not "%ERRORLEVEL%"=="1" goto :no_python
curl.exe --fail --location --ssl-revoke-best-effort --output "%FETCHED%" "%FETCH_URL%" || goto :no_python
certutil -hashfile "%FETCHED%" SHA256 | findstr /i /c:"%FETCH_SHA256%" >nul || goto :not_genuine
echo Installing Python...
start "" /wait "%FETCHED%" /passive InstallAllUsers=0 TargetDir="%OWN%\python" PrependPath=0 AssociateFiles=0 Shortcuts=0 Include_launcher=0 Include_doc=0 Include_tcltk=0 Include_test=0
del "%FETCHED%"
call :try "%OWN%\python\python.exe"
if not defined PYTHON goto :no_python

:install
call %PYTHON% -I "%INSTALLER%" "%HERE%." "%OWN%\venv" || goto :failed
pause
exit /b 0

rem Takes the command that it is given for PYTHON, if that suits and none has before.
:try
if defined PYTHON exit /b 0
call %* -I -c "%SUITS%" >nul 2>&1 && set PYTHON=%*
exit /b 0

:not_genuine
del "%FETCHED%"
echo What was fetched is not the file that python.org published, so it was not run.

:no_python
echo Install Python with the "Windows installer (64-bit)" from python.org, and double-click this file again.
goto :failed

:not_unpacked
echo This file must stay in the spfc folder. If that is a zip file, extract all of it first.

:failed
echo.
echo The installation is not complete. The lines above say why.
pause
exit /b 1
