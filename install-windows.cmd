@echo off
rem Double-click to install or upgrade spfc for Excel. It needs no administrator.
rem With a folder named wheels beside it, it installs from there and needs no connection.
setlocal
set "HERE=%~dp0"
set "VENV=%LOCALAPPDATA%\spfc\venv"
set "PYTHON=%VENV%\Scripts\python.exe"
rem xlwings ships its DLLs only for win-amd64, and the Microsoft Store's Python hides its files from Excel.
set "SUITS=import sys, sysconfig; sys.exit(sys.version_info < (3, 11) or sysconfig.get_platform() not in ['win-amd64'] or 'PythonSoftwareFoundation.Python.' in sys.base_prefix)"
set "FETCH_URL=https://www.python.org/ftp/python/3.13.7/python-3.13.7-amd64.exe"
set "FETCH_SHA256=b12e2e82461ac8e51fc43289050bc8eb937a32d84ce4d242e2c88258c37cf2bb"
set "FETCHED=%TEMP%\spfc-python-setup.exe"
set "OWN_PYTHON=%LOCALAPPDATA%\spfc\python"

if not exist "%HERE%pyproject.toml" if not exist "%HERE%wheels\" goto :not_unpacked

rem An earlier installation is kept, unless the Python under it has gone or does not suit.
"%PYTHON%" -I -c "import pip; %SUITS%" >nul 2>&1 && goto :install

set BASE="%OWN_PYTHON%\python.exe"
call %BASE% -I -c "%SUITS%" >nul 2>&1 && goto :create
set BASE=py -3
call %BASE% -I -c "%SUITS%" >nul 2>&1 && goto :create
set BASE=python
call %BASE% -I -c "%SUITS%" >nul 2>&1 && goto :create
for %%F in ("%USERPROFILE%" "%LOCALAPPDATA%" "%ProgramData%") do for %%C in (miniforge3 miniconda3 anaconda3) do (
    "%%~F\%%C\python.exe" -I -c "%SUITS%" >nul 2>&1 && set BASE="%%~F\%%C\python.exe"
)
for /d %%F in ("%ProgramFiles%\Python3*" "%LOCALAPPDATA%\Programs\Python\Python3*") do (
    "%%~F\python.exe" -I -c "%SUITS%" >nul 2>&1 && set BASE="%%~F\python.exe"
)
call %BASE% -I -c "%SUITS%" >nul 2>&1 && goto :create

echo No suitable Python was found. spfc needs 3.11 or newer for 64-bit Intel or AMD, even on an ARM PC,
echo and not the one from the Microsoft Store.
choice /c YN /m "Fetch Python 3.13 from python.org now, about 30 MB, for you alone"
if errorlevel 2 goto :no_python
curl.exe --fail --location --ssl-revoke-best-effort --output "%FETCHED%" "%FETCH_URL%" || goto :no_python
certutil -hashfile "%FETCHED%" SHA256 | findstr /i /c:"%FETCH_SHA256%" >nul || goto :not_genuine
echo Installing Python...
start "" /wait "%FETCHED%" /passive InstallAllUsers=0 TargetDir="%OWN_PYTHON%" PrependPath=0 AssociateFiles=0 Shortcuts=0 Include_launcher=0 Include_doc=0 Include_tcltk=0 Include_test=0
del "%FETCHED%"
set BASE="%OWN_PYTHON%\python.exe"
call %BASE% -I -c "%SUITS%" >nul 2>&1 || goto :no_python

:create
echo Making a Python environment for spfc alone...
call %BASE% -I -m venv --clear "%VENV%" || goto :failed

:install
echo Installing spfc and its libraries. This can take a few minutes...
if exist "%HERE%wheels\" goto :offline
"%PYTHON%" -I -m pip install --upgrade "%HERE%." || goto :failed
goto :add_in

:offline
"%PYTHON%" -I -m pip install --no-index --find-links "%HERE%wheels" --upgrade --force-reinstall spfc || goto :failed

:add_in
"%PYTHON%" -I -m xlwings_addin.cli install --host excel || goto :failed
"%PYTHON%" -I -m xlwings_addin.cli doctor --host excel || goto :failed
echo.
echo Done. The spfc command is "%VENV%\Scripts\spfc.exe".
pause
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
echo The installation is not complete. The lines above say why. If Excel is open, close it and try again.
pause
exit /b 1
